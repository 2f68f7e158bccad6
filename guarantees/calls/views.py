from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.members.filters import MemberFilterSet
from core import bounds, formats
from core.access import Right
from core.approvals.services import AwaitingApproval
from core.refusals import Text
from core.web.columns import Badge, Pesos
from core.web.filters import OneOf
from core.web.forms import NumberField
from core.web.pages import ActPage, ListPage, Page
from core.web.reviewed import ReviewedActPage
from core.web.viewsets import ReadApi, VisibleSet, code_of, validated
from guarantees.calls.cancellation import cancel_call
from guarantees.calls.models import CallCancellation, MarginCall
from guarantees.calls.services import record_price
from market.models import Instrument

CALLS = MarginCall.objects.select_related("member", "cancellation")


class CallFilters(MemberFilterSet):
    status = OneOf(label=_("Status"), choices=MarginCall.Status.choices)


class CallTable(tables.Table):
    issued_at = tables.Column(_("Time"))
    member = tables.Column(_("Member"), accessor="member__code")
    amount = Pesos(_("Amount"), linkify=lambda record: record.path)
    deadline = tables.Column(_("Deadline"))
    status = Badge(_("Status"))


class CallList(ListPage):
    access = Right.READ_FIRM
    title = _("Margin calls")
    intro = _(
        "After a sharp price move, a clearing member has one hour to post an extraordinary guarantee (art. 4.5.3.2)."
    )
    empty_text = _("There has been no margin call.")
    queryset = CALLS
    filterset_class = CallFilters
    table_class = CallTable
    export_name = "margin-calls"
    current_by = ("issued_at", "deadline", "met_at")
    still_open = Q(status__in=[MarginCall.Status.PENDING, MarginCall.Status.OVERDUE])
    links = [("intraday-price", _("Record an intraday price"))]


class CallPage(Page):
    access = Right.READ_FIRM
    template_name = "guarantees/call.html"
    title = _("Margin call")
    queryset = CALLS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        call = self.get_object()
        prices = [(symbol, Decimal(close), Decimal(last)) for symbol, close, last in call.breakdown["prices"]]
        return super().get_context_data(call=call, prices=prices)


class CancellationForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300)


class CancellationPage(ActPage):
    access = Right.OPERATE
    template_name = "guarantees/cancel_call.html"
    title = _("Cancel a margin call")
    intro = _("A second operator must approve. If a price was mistaken, record the right one too.")
    button = _("Ask for approval")
    queryset = CALLS
    form_class = CancellationForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        call = self.get_object()
        facts = [
            (_("Member"), str(call.member)),
            (_("Amount"), formats.pesos(call.amount)),
            (_("Deadline"), formats.moment(call.deadline)),
            (_("Status"), call.get_status_display()),
        ]
        return super().get_context_data(facts=facts, **kwargs)

    def perform(self, form: CancellationForm) -> HttpResponse:
        call = self.get_object()
        cancel_call(actor=self.actor, call=call, **form.cleaned_data)
        return self.done(_("Done"), call.path)


class PriceForm(forms.Form):
    instrument = forms.ModelChoiceField(Instrument.objects.all(), label=_("Instrument"), to_field_name="symbol")
    price = NumberField(label=_("Price"), decimals=6, below=bounds.PRICE)
    is_estimate = forms.BooleanField(
        label=_("The share is suspended, and this is the clearing house's estimate (art. 4.5.3.3)"), required=False
    )


class PricePage(ReviewedActPage):
    access = Right.OPERATE
    title = _("Record an intraday price")
    intro = _("A price past its trigger issues margin calls at once.")
    form_class = PriceForm

    def effect(self, form: PriceForm) -> list[tuple[Text, Any]]:
        with transaction.atomic():
            effect: list[tuple[Text, Any]]
            try:
                calls = record_price(actor=self.actor, **form.cleaned_data)
                effect = [(str(call.member), formats.pesos(call.amount)) for call in calls]
            except AwaitingApproval as held:
                effect = [(_("Price"), str(held))]
            transaction.set_rollback(True)
        return effect or [(_("Margin calls"), _("None"))]

    def confirm(self, form: PriceForm) -> HttpResponse:
        record_price(actor=self.actor, **form.cleaned_data)
        return self.done(_("The price is recorded."), "margin-calls")


class CallCancellationSerializer(serializers.ModelSerializer):
    class Meta:
        model = CallCancellation
        fields = ["at", "reason"]
        read_only_fields = ["at"]


class CallSerializer(serializers.ModelSerializer):
    member = code_of("member")
    cancellation = CallCancellationSerializer(read_only=True, allow_null=True)

    class Meta:
        model = MarginCall
        fields = "__all__"


class CallApi(ReadApi):
    """Margin calls, each with the accounts and prices behind it."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = CALLS
    serializer_class = CallSerializer
    filterset_class = CallFilters

    @extend_schema(request=CallCancellationSerializer)
    @action(detail=True, methods=["post"])
    def cancellation(self, request: Request, pk: str) -> Response:
        """An operator cancels the call. It awaits approval (202)."""
        cancel_call(actor=self.actor, call=self.get_object(), **validated(CallCancellationSerializer, request))
        return self.retrieve(request)


class IntradayPriceSerializer(serializers.Serializer):
    symbol = serializers.SlugRelatedField("symbol", source="instrument", queryset=Instrument.objects.all())
    price = serializers.DecimalField(max_digits=16, decimal_places=6, min_value=Decimal(0))
    is_estimate = serializers.BooleanField(default=False, help_text="Operators only: a suspended share (art. 4.5.3.3).")


class IntradayPriceApi(VisibleSet):
    access = Right.SEND_TRADES

    @extend_schema(request=IntradayPriceSerializer, responses={204: None})
    def create(self, request: Request) -> Response:
        """Report a last traded price. Past its trigger, it issues margin calls; far past it, it is held (202)."""
        record_price(actor=self.actor, **validated(IntradayPriceSerializer, request))
        return Response(status=204)
