from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.netting.models import Instruction, Payment
from clearing.netting.views import InstructionFilters, PaymentFilters
from clearing.trades.serializers import FractionSerializer
from core.access import Right
from core.web.viewsets import ReadApi, code_of


class InstructionSerializer(serializers.ModelSerializer):
    member = code_of("member")
    account = code_of("account")
    client = code_of("client", allow_null=True)
    agent = code_of("agent", allow_null=True)
    symbol = code_of("instrument", "symbol")

    class Meta:
        model = Instruction
        exclude = ["instrument"]


class InstructionApi(ReadApi):
    """Settlement instructions. One with a `client` details part of its omnibus account's instruction."""

    access = Right.READ_BOOKS
    queryset = Instruction.objects.with_names()
    serializer_class = InstructionSerializer
    filterset_class = InstructionFilters

    @extend_schema(responses=FractionSerializer(many=True), filters=False)
    @action(detail=True)
    def trades(self, request: Request, pk: str) -> Response:
        """The trades, or fractions of trades, that the instruction nets."""
        page = self.paginate_queryset(
            self.get_object().netted_fractions().select_related("trade", "account__member", "agent")
        )
        return self.get_paginated_response(FractionSerializer(page, many=True).data)


class PaymentSerializer(serializers.ModelSerializer):
    member, agent = code_of("member", allow_null=True), code_of("agent", allow_null=True)

    class Meta:
        model = Payment
        fields = "__all__"


class PaymentApi(ReadApi):
    """Each payer's net cash for a settlement session."""

    access = Right.READ_BOOKS
    queryset = Payment.objects.select_related("member", "agent")
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilters
