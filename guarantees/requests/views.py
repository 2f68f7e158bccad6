"""The requests, with their timelines."""

from typing import Any

import django_tables2 as tables
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from core import clock, formats
from core.access import Right
from core.web.columns import Badge, Figure
from core.web.filters import OneOf
from core.web.pages import ActPage, ListPage, UserView
from core.web.pdf import pdf_response, render_pdf
from guarantees.collateral.models import CollateralRequest
from guarantees.collateral.views import HoldingList
from guarantees.requests.services import cancel_request, decide_release

REQUESTS = CollateralRequest.objects.select_related("member", "holding__account", "holding__instrument", "signed_by")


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
    current_by = ("created_at", "steps__at")
    still_open = ~Q(status__in=[CollateralRequest.Status.CONFIRMED, CollateralRequest.Status.VOIDED])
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
