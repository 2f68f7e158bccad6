from decimal import Decimal
from functools import cached_property
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.delays.closing import record_buy_in
from clearing.delays.explanation import Explainer
from clearing.delays.models import Delay, DelayStep
from clearing.delays.views import DELAYS, LATE_CLIENTS, DelayFilters, delay_certificate
from clearing.netting.models import Instruction
from core.access import Right
from core.moved import forward
from core.web.viewsets import AnyAccept, ListApi, ReadApi, code_of, validated


class EstimateSerializer(serializers.Serializer):
    amount = serializers.IntegerField()
    arithmetic = serializers.CharField()


class DelayStepSerializer(serializers.ModelSerializer):
    arithmetic = serializers.CharField()

    class Meta:
        model = DelayStep
        fields = ["what", "at", "amount", "arithmetic"]


class ExplainedSerializer(serializers.ModelSerializer):
    @cached_property
    def explainer(self) -> Explainer:
        return Explainer(self.context["request"].user)


class DelaySerializer(ExplainedSerializer):
    symbol = code_of("seller.instrument", "symbol")
    owed_by, owed_to = (serializers.CharField(allow_null=True) for _side in range(2))
    day = serializers.IntegerField(allow_null=True)
    last_day = serializers.DateField(allow_null=True)
    cost = serializers.IntegerField(help_text="What it has cost its seller.")
    result = serializers.IntegerField(help_text="The user's income from it, or if negative its cost.")
    is_suspended = serializers.BooleanField(help_text="The share was suspended on the settlement date.")
    next_penalty, cash_settlement = (EstimateSerializer(allow_null=True) for _figure in range(2))
    steps = DelayStepSerializer(many=True)

    class Meta:
        model = Delay
        exclude = ["seller", "buyer", "awaited"]

    def to_representation(self, instance: Delay) -> dict[str, Any]:
        return super().to_representation(self.explainer.delay(instance))


class BuyInSerializer(serializers.Serializer):
    price = serializers.DecimalField(max_digits=16, decimal_places=6, min_value=Decimal("0.000001"))


class DelayApi(ReadApi):
    """Pairs in delay. The side that is not the user's is null."""

    access = {"read": Right.READ_BOOKS, "write": Right.OPERATE}
    queryset = DELAYS
    serializer_class = DelaySerializer
    filterset_class = DelayFilters

    @extend_schema(request=BuyInSerializer, responses={202: None})
    @action(detail=True, methods=["post"], url_path="buy-in")
    def buy_in(self, request: Request, pk: str) -> Response:
        """Record the purchase of all that the seller owes. A second operator approves it."""
        record_buy_in(actor=self.actor, delay=self.get_object(), **validated(BuyInSerializer, request))
        return self.retrieve(request)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Its certificate, with every payment."""
        return delay_certificate(self.actor, self.get_object())


class LateClientSerializer(ExplainedSerializer):
    member = code_of("member")
    client = code_of("client")
    symbol = code_of("instrument", "symbol")
    penalty, cash_value = (EstimateSerializer(allow_null=True) for _figure in range(2))

    class Meta:
        model = Instruction
        fields = ["id", "member", "client", "symbol", "settlement_date", "quantity", "pending", "penalty", "cash_value"]

    def to_representation(self, instance: Instruction) -> dict[str, Any]:
        return super().to_representation(self.explainer.client(instance))


class LateClientApi(ListApi):
    """Advisory figures for the clients of omnibus accounts (art. 4.6.1.5)."""

    access = Right.READ_FIRM
    queryset = LATE_CLIENTS
    serializer_class = LateClientSerializer


forward(
    __name__,
    {"clearing.arrears.api": ("DebtSerializer DebtApi OccasionSerializer OccasionApi MeasureSerializer MeasureApi")},
)
