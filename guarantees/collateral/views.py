"""The list of collateral, and the requests with their timelines."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from core import clock, formats
from core.access import Right
from core.web.columns import Badge, Figure, Pesos
from core.web.filters import CodeFilter, OneOf
from core.web.pages import ActPage, ListPage, UserView
from core.web.pdf import pdf_response, render_pdf
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import CollateralRequest, Purpose
from guarantees.collateral.requests import cancel_request, decide_release
from guarantees.collateral.rules import CASH

REQUESTS = CollateralRequest.objects.select_related("member", "holding__account", "holding__instrument", "signed_by")


class Valuation:
    """Values holdings one by one, as a list reads them; securities are valued together, for their cap."""

    def __init__(self) -> None:
        self.basis = basis = Basis(clock.today())
        securities = holdings.read_holdings(holdings.SECURITIES)
        self.valued = holdings.value_holdings(basis, securities, holdings.net_sales(basis, securities, {}))

    def __call__(self, holding: Any) -> Any:
        asset = self.basis.assets[holding.instrument_id] if holding.instrument_id else CASH
        in_hand = holding.quantity - holding.leaving
        holding.counted, holding.value = (
            self.valued.get(holding.pk, (0, 0)) if holding.instrument_id else (in_hand, in_hand)
        )
        holding.price, holding.haircut = self.basis.prices.get(holding.instrument_id), asset.haircut
        return holding


def valued_rows(rows: QuerySet) -> list[Any]:
    return list(map(Valuation(), rows.select_related("instrument").order_by("id")))


class HoldingFilters(MemberFilterSet):
    purpose = OneOf(label=_("Purpose"), choices=Purpose.choices)
    account = CodeFilter("account__code", label=_("Account"))


class HoldingTable(tables.Table):
    member = tables.Column(_("Member"), accessor="member__code")
    purpose = tables.Column(_("Purpose"))
    account = tables.Column(_("Account"), accessor="account__code")
    asset = tables.TemplateColumn(
        template_name="guarantees/release_link.html", verbose_name=_("Asset"), order_by="instrument__symbol"
    )
    quantity = Figure(_("Quantity"))
    reserved = Figure(_("Reserved"))
    counted = Figure(_("Counted"), orderable=False)
    price = Figure(_("Price"), write=formats.price, orderable=False)
    haircut = Figure(_("Haircut"), write=formats.percent, orderable=False)
    value = Pesos(_("Value"), orderable=False)

    class Meta:
        order_by = ("member", "purpose", "account")

    def value_asset(self, value: str) -> str:
        return value


class HoldingList(ListPage):
    access = Right.READ_FIRM
    title = _("Collateral")
    intro = _("Value = counted quantity × price × (1 − haircut). A bond's price is per 100 of face value.")
    queryset = HOLDINGS.filter(quantity__gt=0).exclude(purpose=Purpose.CLIENT)
    filterset_class = HoldingFilters
    table_class = HoldingTable
    export_name = "collateral"
    links = [("deposit", _("Notify a deposit")), ("release", _("Request a release"))]

    def completer(self) -> Any:
        return Valuation()


class ClientHoldingList(HoldingList):
    title = _("OSA clients' collateral")
    intro = _("Shares that a grouped client posts for its own trades. They cover no margin (art. 1.6.5.3).")
    queryset = HOLDINGS.filter(quantity__gt=0, purpose=Purpose.CLIENT)
    links = [("client-deposit", _("Notify a deposit"))]


class RequestFilters(MemberFilterSet):
    kind = OneOf(label=_("Kind"), choices=CollateralRequest.Kind.choices)
    status = OneOf(label=_("Status"), choices=CollateralRequest.Status.choices)


class RequestTable(tables.Table):
    id = tables.Column(_("Request"), linkify=lambda record: record.path)
    created_at = tables.Column(_("Time"))
    member = tables.Column(_("Member"), accessor="member__code")
    kind = tables.Column(_("Kind"))
    purpose = tables.Column(_("Purpose"), accessor="holding__purpose")
    account = tables.Column(_("Account"), accessor="holding__account__code")
    asset = tables.Column(_("Asset"), accessor="holding__asset", orderable=False)
    quantity = Figure(_("Quantity"))
    status = Badge(_("Status"))


class RequestList(ListPage):
    access = Right.READ_FIRM
    title = _("Collateral requests")
    queryset = REQUESTS
    filterset_class = RequestFilters
    table_class = RequestTable
    export_name = "collateral-requests"
    links = HoldingList.links


def request_facts(request: CollateralRequest) -> list[tuple[Any, Any]]:
    holding = request.holding
    facts = [
        (_("Member"), request.member),
        (_("Purpose"), holding.get_purpose_display()),
        (_("Account"), holding.account and holding.account.title),
        (_("Quantity"), request.amount),
        (_("Signed by"), request.signed_by),
        (_("To be executed"), request.is_waiting and request.due_at and formats.moment(request.due_at)),
        (_("Substituted by"), request.follows and f"{request.follows} · {request.follows.amount}"),
    ]
    return [fact for fact in facts if fact[1]]


class RequestPage(ActPage):
    access = Right.READ_FIRM
    template_name = "guarantees/request.html"
    queryset = REQUESTS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item, signs = self.get_object(), self.actor.may(Right.SIGN)
        return super().get_context_data(
            item=item,
            facts=request_facts(item),
            may_cancel=signs and item.is_waiting and self.actor.member_id == item.member_id,
            may_decide=signs and item.status == "pending" and self.actor.member_id == item.member.clearing_member_id,
            is_moving=item.status == "sent" or (item.status == "scheduled" and item.due_at <= clock.now()),
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        if "cancel" in self.request.POST:
            cancel_request(actor=self.actor, request=self.get_object())
        else:
            decide_release(actor=self.actor, request=self.get_object(), approve="approve" in self.request.POST)
        return self.done(_("The decision is recorded."), "collateral-request", **self.kwargs)


def request_pdf(item: CollateralRequest) -> HttpResponse:
    content = render_pdf(
        "guarantees/request_pdf.html", {"item": item, "facts": request_facts(item), "now": clock.now()}
    )
    return pdf_response(f"collateral-request-{item.pk}", content)


class RequestDownload(UserView):
    access = Right.READ_FIRM
    queryset = REQUESTS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return request_pdf(self.get_object())
