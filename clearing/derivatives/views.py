"""Give-ups, on pages and in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Member
from clearing.allocation.accounts import suggested_accounts
from clearing.allocation.services import check_allocatable
from clearing.derivatives.give_up import decide_give_up, request_give_up
from clearing.derivatives.models import GiveUp
from clearing.trades.models import Fraction
from clearing.trades.product import codes_where
from clearing.trades.unsettled import unsettled
from core import clock, formats
from core.access import Right
from core.actors import require
from core.web.bulk import Tick, answer_each, ticked
from core.web.columns import Badge, Figure
from core.web.filters import CodeFilter
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage, refusal_of
from core.web.viewsets import DecisionSerializer, ReadApi, code_of, validated

GIVE_UPS = GiveUp.objects.select_related("fraction__trade", "fraction__account__member", "member")


def can_be_given_up(fractions: QuerySet[Fraction]) -> QuerySet[Fraction]:
    return fractions.filter(trade__product__in=codes_where(lambda product: product.is_given_up))


def _trade_once_done(record: GiveUp) -> str | None:
    """Its page has the certificate. Until then, the receiving member cannot open it."""
    return record.fraction.trade.path if record.status == GiveUp.Status.DONE else None


class GiveUpTable(tables.Table):
    chosen = Tick()
    trade = tables.Column(_("Trade"), accessor="fraction__trade__trade", linkify=_trade_once_done)
    status = Badge(_("Status"))
    giver = tables.Column(_("From"), accessor="fraction__account__member__code")
    member = tables.Column(_("To"), accessor="member__code")
    reference = tables.Column(_("Reference"))
    side = tables.Column(_("Side"), accessor="fraction__side")
    symbol = tables.Column(_("Instrument"), accessor="fraction__trade__symbol")
    quantity = Figure(_("Quantity"), accessor="fraction__quantity")
    price = Figure(_("Price"), accessor="fraction__trade__price", write=formats.price)
    case = tables.Column(_("Case"), attrs={"td": {"class": "wrap"}})


class GiveUpList(ListPage):
    access = Right.READ_FIRM
    template_name = "derivatives/give_ups.html"
    title = _("Give-ups")
    intro = _("A derivative moves to another member at its own price, with its result (art. 1.4.2.6).")
    empty_text = _("No request to show.")
    links = [("choose-give-up", _("Give a trade up"))]
    queryset = GIVE_UPS
    table_class = GiveUpTable
    export_name = "give-ups"
    current_by = ("requested_at",)
    still_open = Q(status__in=[GiveUp.Status.PENDING, GiveUp.Status.REVIEW])
    refreshes = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        accounts = suggested_accounts(self.actor.member_id, Account.Book.DERIVATIVES)
        return super().get_context_data(accounts=accounts, **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.actor, Right.ALLOCATE)
        account = "".join(filter(str.isalnum, request.POST.get("account", "")))[:10]
        terms: dict[str, Any] = {"actor": self.actor, "approve": "approve" in request.POST, "account": account}
        answer_each(request, self.rows(), lambda each: decide_give_up(give_up=each, **terms))
        was_refused = GiveUp.objects.awaiting(self.actor).filter(pk__in=ticked(request)).exists()
        return self.get(request) if was_refused else redirect("give-ups")


class CandidateTable(tables.Table):
    trade = tables.Column(
        _("Trade"), accessor="trade__trade", linkify=lambda record: reverse("give-up", args=[record.pk])
    )
    date = tables.Column(_("Trade date"), accessor="trade__date")
    account = tables.Column(_("Account"), order_by="account__code")
    side = tables.Column(_("Side"))
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    quantity = Figure(_("Quantity"))
    price = Figure(_("Price"), accessor="trade__price", write=formats.price)


class CandidateFilters(django_filters.FilterSet):
    trade = django_filters.CharFilter("trade__trade", label=_("Trade"))
    symbol = CodeFilter("trade__symbol", label=_("Instrument"))
    account = CodeFilter("account__code", label=_("Account"))


class ChooseGiveUpPage(ListPage):
    access = Right.ALLOCATE
    title = _("Give a trade up")
    intro = _("Choose a derivative that has not expired, in one of your final accounts.")
    queryset = Fraction.objects.open()
    filterset_class = CandidateFilters
    table_class = CandidateTable

    def rows(self) -> QuerySet:
        own = can_be_given_up(self.visible()).filter(unsettled(clock.today()), account__member=self.actor.member)
        return own.exclude(account__kind__in=["daily", "residual"]).select_related("trade", "account__member")


class GiveUpPage(ActPage):
    access = Right.ALLOCATE
    template_name = "derivatives/give_up.html"
    title = button = _("Give a trade up")
    intro = _(
        "It stays yours until the other member accepts it, and its clearing member too. A client's trade goes to a"
        " client's account; your own, to the account that you hold as the other member's client (art. 1.4.2.6)."
    )
    queryset = Fraction.objects.open()
    form_class = form_for(
        GiveUp,
        "member",
        "reference",
        member=forms.ModelChoiceField(Member.objects.filter(status="active"), label=_("Receiving member")),
    )

    def visible(self) -> QuerySet:
        return can_be_given_up(super().visible())

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        receiver: Any = form.fields["member"]
        receiver.queryset = receiver.queryset.exclude(pk=self.get_object().account.member_id)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fraction = self.get_object()
        facts = [
            (_("Account"), fraction.account.title),
            (_("Side"), fraction.get_side_display()),
            (_("Instrument"), fraction.trade.symbol),
            (_("Quantity"), formats.number(fraction.quantity)),
            (_("Price"), formats.price(fraction.trade.price)),
        ]
        closed = refusal_of(lambda: check_allocatable(fraction.trade, clock.now()))
        return super().get_context_data(trade=fraction.trade, facts=facts, closed=closed, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        request_give_up(actor=self.actor, fraction=self.get_object(), **form.cleaned_data)
        return self.done(_("The request is recorded."), "give-ups")


class GiveUpSerializer(serializers.ModelSerializer):
    fraction = serializers.IntegerField(source="fraction_id", max_value=10**18)
    member = serializers.SlugRelatedField("code", queryset=Member.objects.all())
    trade = code_of("fraction.trade", "trade")
    symbol = code_of("fraction.trade", "symbol")
    price = code_of("fraction.trade", "price")
    side = code_of("fraction", "side")
    quantity = serializers.IntegerField(source="fraction.quantity", read_only=True)
    case = serializers.ChoiceField(GiveUp.Case.choices, allow_blank=True, read_only=True)

    class Meta:
        model = GiveUp
        exclude = ["account"]
        read_only_fields = ["requested_at", "status"]


class GiveUpDecisionSerializer(DecisionSerializer):
    account = serializers.CharField(max_length=5, required=False, help_text="Named by the receiving member.")


class GiveUpApi(ReadApi):
    """Give-ups of derivatives (art. 1.4.2.6)."""

    access = {"read": Right.READ_FIRM, "write": Right.ALLOCATE}
    queryset = GIVE_UPS
    serializer_class = GiveUpSerializer

    def create(self, request: Request) -> Response:
        """Offer one of the member's fractions to another member."""
        terms = validated(GiveUpSerializer, request)
        fraction = get_object_or_404(Fraction.objects.visible_to(self.actor), pk=terms.pop("fraction_id"))
        return Response(
            GiveUpSerializer(request_give_up(actor=self.actor, fraction=fraction, **terms)).data, status=201
        )

    @extend_schema(request=GiveUpDecisionSerializer, responses=GiveUpSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """The receiving member answers, and then its clearing member."""
        decide_give_up(actor=self.actor, give_up=self.get_object(), **validated(GiveUpDecisionSerializer, request))
        return self.retrieve(request)
