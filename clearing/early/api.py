from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.early.effects import effects_for
from clearing.early.models import EarlySettlement
from clearing.early.services import decide_early_settlement, plan_early_settlement, request_early_settlement
from clearing.early.views import EarlyFilters
from clearing.trades.models import Trade
from core.access import Right
from core.web.viewsets import DecisionSerializer, ReadApi, code_of, validated


class EarlyEffectSerializer(serializers.Serializer):
    account = serializers.CharField()
    payer = serializers.CharField(help_text="The member or agent that settles for the account.")
    day = serializers.DateField()
    shares = serializers.IntegerField(help_text="Positive when received.")
    cash = serializers.IntegerField(help_text="Positive when received.")
    awaited_agent = serializers.CharField(allow_null=True)
    admit_by = serializers.DateTimeField(allow_null=True, help_text="After it, the member settles and is reported.")


class EarlySettlementSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")

    class Meta:
        model = EarlySettlement
        fields = "__all__"


class EarlySettlementDetailSerializer(EarlySettlementSerializer):
    effects = serializers.SerializerMethodField(help_text="On the caller's accounts.")

    @extend_schema_field(EarlyEffectSerializer(many=True))
    def get_effects(self, request: EarlySettlement) -> Any:
        return EarlyEffectSerializer(effects_for(self.context["request"].user, request), many=True).data


class EarlySettlementPreviewSerializer(EarlySettlementDetailSerializer):
    id = serializers.IntegerField(read_only=True, allow_null=True, help_text="Null, since nothing is stored.")


class AskEarlySerializer(serializers.Serializer):
    trade = serializers.CharField(max_length=40)
    new_date = serializers.DateField()
    reprices = serializers.BooleanField(default=False)
    preview = serializers.BooleanField(default=False, help_text="Answer what would happen, and store nothing.")


class EarlySettlementApi(ReadApi):
    """Requests to settle a whole trade before its date (arts. 4.4.4.1 to 4.4.4.3)."""

    access = {"read": Right.READ_BOOKS, "write": Right.MAINTAIN}
    queryset = EarlySettlement.objects.select_related("trade")
    serializer_class = EarlySettlementDetailSerializer
    filterset_class = EarlyFilters

    def get_serializer_class(self) -> type[EarlySettlementSerializer]:
        return EarlySettlementSerializer if self.action == "list" else self.serializer_class

    @extend_schema(request=AskEarlySerializer, responses={200: EarlySettlementPreviewSerializer, 201: serializer_class})
    def create(self, request: Request) -> Response:
        """Ask for one. Its status says whether it was approved at once."""
        terms = validated(AskEarlySerializer, request)
        terms["trade"] = get_object_or_404(Trade.objects.visible_to(self.actor), trade=terms["trade"])
        if not terms.pop("preview"):
            return Response(self.get_serializer(request_early_settlement(actor=self.actor, **terms)).data, status=201)
        planned, automatic = plan_early_settlement(actor=self.actor, **terms)
        planned.status = planned.Status.APPROVED if automatic else planned.Status.PENDING
        return Response(self.get_serializer(planned).data)

    @extend_schema(request=DecisionSerializer, responses=serializer_class)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """The counterparty approves or rejects. The requester withdraws by not approving."""
        decide_early_settlement(actor=self.actor, request=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)
