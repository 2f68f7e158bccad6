from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from core.access import Right
from core.web.viewsets import AnyAccept, DecisionSerializer, ListApi, ReadApi, code_of, validated
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import CollateralRequest, Holding, Purpose, RequestStep
from guarantees.collateral.views import HoldingFilters, Valuation
from guarantees.margin_pages.api import exact
from guarantees.requests import services
from guarantees.requests.excess import excess_of
from guarantees.requests.forms import ASSETS, account_named
from guarantees.requests.views import REQUESTS, RequestFilters, request_pdf


class HoldingSerializer(serializers.ModelSerializer):
    member = code_of("member")
    account = code_of("account", allow_null=True)
    asset = serializers.CharField()
    counted, value, haircut = serializers.IntegerField(), serializers.IntegerField(), exact()

    class Meta:
        model = Holding
        exclude = ["instrument"]


class ExcessSerializer(serializers.Serializer):
    quantity = serializers.IntegerField(help_text="The most that can be released now.")
    value = serializers.IntegerField()
    needs = serializers.ListField(
        child=serializers.ListField(), help_text="Pairs of what must stay covered, and how much."
    )
    held_back = serializers.CharField()


class HoldingApi(ListApi):
    """Collateral, valued."""

    access = Right.READ_FIRM
    queryset = HOLDINGS.filter(quantity__gt=0)
    serializer_class = HoldingSerializer
    filterset_class = HoldingFilters

    def paginate_queryset(self, queryset: Any) -> Any:
        return list(map(Valuation(), super().paginate_queryset(queryset) or ()))

    @extend_schema(responses=ExcessSerializer)
    @action(detail=True)
    def excess(self, request: Request, pk: str) -> Response:
        exposures.refresh_if_free()
        return Response(ExcessSerializer(excess_of(Basis(clock.today()), self.get_object())).data)


class StepSerializer(serializers.ModelSerializer):
    class Meta:
        model = RequestStep
        fields = ["what", "at", "actor", "note"]


class CollateralRequestSerializer(serializers.ModelSerializer):
    member = code_of("member")
    asset = code_of("holding", "asset")
    steps = StepSerializer(many=True)

    class Meta:
        model = CollateralRequest
        exclude = ["signed_by"]


class AssetSerializer(serializers.Serializer):
    symbol = serializers.SlugRelatedField(
        "symbol", source="instrument", queryset=ASSETS, default=None, help_text="Left out: cash."
    )
    quantity = serializers.IntegerField(min_value=1)


class DepositSerializer(AssetSerializer):
    purpose = serializers.ChoiceField([each for each in Purpose.values if each != Purpose.REPO])
    account = serializers.CharField(max_length=5, default="")
    key = serializers.CharField(max_length=80, default="", help_text="Sending one key again makes no second request.")


class ReleaseSerializer(serializers.Serializer):
    holding = serializers.IntegerField()
    quantity = serializers.IntegerField(min_value=1)
    substitute = AssetSerializer(default=None)
    key = serializers.CharField(max_length=80, default="")


class CollateralRequestApi(ReadApi):
    """Deposits and releases, each with its timeline."""

    access = {"read": Right.READ_FIRM, "write": Right.SIGN}
    queryset = REQUESTS.prefetch_related("steps")
    serializer_class = CollateralRequestSerializer
    filterset_class = RequestFilters

    @extend_schema(request=DepositSerializer, responses={201: CollateralRequestSerializer})
    @action(detail=False, methods=["post"])
    def deposits(self, request: Request) -> Response:
        """Notify a deposit (art. 1.6.5.3)."""
        body, member = validated(DepositSerializer, request), self.actor.member
        made = services.notify_deposit(
            actor=self.actor, member=member, **body | {"account": account_named(member, body["account"])}
        )
        return Response(CollateralRequestSerializer(made).data, status=201)

    @extend_schema(request=ReleaseSerializer, responses={201: CollateralRequestSerializer})
    @action(detail=False, methods=["post"])
    def releases(self, request: Request) -> Response:
        """Request a release, or with `substitute` a substitution (art. 1.6.5.6)."""
        body = validated(ReleaseSerializer, request)
        holding = get_object_or_404(HOLDINGS.visible_to(self.actor), pk=body["holding"])
        made = services.request_release(actor=self.actor, **body | {"holding": holding})
        return Response(CollateralRequestSerializer(made).data, status=201)

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """The clearing member approves or turns down its non-clearing member's release."""
        services.decide_release(actor=self.actor, request=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancellation(self, request: Request, pk: str) -> Response:
        services.cancel_request(actor=self.actor, request=self.get_object())
        return self.retrieve(request)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return request_pdf(self.get_object())
