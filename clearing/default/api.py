"""Every act here but the drill answers 202, and waits for a second operator."""

from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.default import porting
from clearing.default.auctions.api import HedgeSerializer, HedgeTermsSerializer
from clearing.default.auctions.hedges import record_hedge
from clearing.default.close_out import close_out
from clearing.default.models import Default
from clearing.default.plan import plan_close_out
from clearing.default.recoveries import record_recovery
from clearing.default.report import recoveries_for, report_for
from clearing.default.resources import last_prices
from clearing.default.views import CLEARERS, DEFAULTS, accounts_named
from core.access import Right
from core.web.viewsets import ReadApi, code_of, validated


class DefaultSerializer(serializers.ModelSerializer):
    member = code_of("member")
    report = serializers.SerializerMethodField()
    recoveries = serializers.SerializerMethodField()
    hedges = serializers.SerializerMethodField(help_text="For operators.")
    is_withdrawn = serializers.BooleanField(help_text="Then `closed_at` is when, and there is no report.")

    class Meta:
        model = Default
        exclude = ["reason", "was_suspended"]

    @extend_schema_field(serializers.DictField(allow_null=True))
    def get_report(self, default: Default) -> Any:
        return report_for(self.context["request"].user, default.report)

    @extend_schema_field(serializers.ListField(child=serializers.DictField()))
    def get_recoveries(self, default: Default) -> Any:
        return recoveries_for(self.context["request"].user, default)

    @extend_schema_field(HedgeSerializer(many=True))
    def get_hedges(self, default: Default) -> Any:
        is_shown = self.context["request"].user.sees_every_member
        return HedgeSerializer(default.hedges.order_by("id") if is_shown else [], many=True).data


class DefaultReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=300)


class DeclarationSerializer(DefaultReasonSerializer):
    member = serializers.SlugRelatedField("code", queryset=CLEARERS)


class RecoverySerializer(serializers.Serializer):
    amount = serializers.IntegerField(min_value=1, max_value=10**15)
    reference = serializers.CharField(max_length=80, help_text="One reference is recorded once.")
    recovered_by = serializers.SlugRelatedField(
        "code", queryset=CLEARERS, default=None, help_text="Left out: the clearing house has the cash."
    )


class PortSerializer(serializers.Serializer):
    account, target = (serializers.CharField(max_length=16, help_text="MEMBER/ACCOUNT") for _end in range(2))


class PricesSerializer(serializers.Serializer):
    prices = serializers.DictField(child=serializers.DecimalField(16, 6, min_value=Decimal(0)), default=dict)
    voluntary = serializers.DictField(child=serializers.IntegerField(min_value=0, max_value=10**15), default=dict)


class DrillSerializer(PricesSerializer):
    member = serializers.SlugRelatedField("code", queryset=CLEARERS)


class CloseOutSerializer(PricesSerializer):
    taker = serializers.SlugRelatedField(
        "code", queryset=CLEARERS, default=None, help_text="Not needed if auctions have sold everything."
    )
    takers = serializers.DictField(
        child=serializers.SlugRelatedField("code", queryset=CLEARERS),
        default=dict,
        help_text="By segment, a member that takes its positions in place of `taker`.",
    )


class DefaultApi(ReadApi):
    """Defaults of clearing members (arts. 1.7.2.2, 1.7.2.10)."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = DEFAULTS
    serializer_class = DefaultSerializer

    @extend_schema(request=DeclarationSerializer, responses={202: None})
    def create(self, request: Request) -> Response:
        """Declare a default."""
        porting.declare_default(actor=self.actor, **validated(DeclarationSerializer, request))
        return Response(status=202)

    @extend_schema(request=None, responses={202: None})
    @action(detail=True, methods=["post"])
    def delays(self, request: Request, pk: str) -> Response:
        """Settle the defaulter's open delays in cash."""
        porting.end_delays(actor=self.actor, default=self.get_object())
        return Response(status=202)

    @extend_schema(request=PortSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def port(self, request: Request, pk: str) -> Response:
        """Move a client's positions and collateral to its account at another member."""
        accounts = accounts_named(validated(PortSerializer, request))
        porting.port_account(actor=self.actor, default=self.get_object(), **accounts)
        return Response(status=202)

    @extend_schema(request=HedgeTermsSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def hedges(self, request: Request, pk: str) -> Response:
        """Register a trade that lessens the defaulter's risk, at the price that another member quoted."""
        record_hedge(actor=self.actor, default=self.get_object(), **validated(HedgeTermsSerializer, request))
        return Response(status=202)

    @extend_schema(request=CloseOutSerializer, responses={202: None})
    @action(detail=True, methods=["post"], url_path="close-out")
    def close_out(self, request: Request, pk: str) -> Response:
        """Close out what is left, with a price for every instrument held."""
        close_out(actor=self.actor, default=self.get_object(), **validated(CloseOutSerializer, request))
        return Response(status=202)

    @extend_schema(request=DefaultReasonSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def withdrawal(self, request: Request, pk: str) -> Response:
        """Withdraw a default that was declared by mistake."""
        terms = validated(DefaultReasonSerializer, request)
        porting.withdraw_default(actor=self.actor, default=self.get_object(), **terms)
        return Response(status=202)

    @extend_schema(request=RecoverySerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def recoveries(self, request: Request, pk: str) -> Response:
        """Record cash recovered from the defaulter, and repay those who bore its loss."""
        record_recovery(actor=self.actor, default=self.get_object(), **validated(RecoverySerializer, request))
        return Response(status=202)

    @extend_schema(request=DrillSerializer, responses={200: dict})
    @action(detail=False, methods=["post"])
    def drill(self, request: Request) -> Response:
        """The report of a close-out that changes nothing. Prices left out are the last closes."""
        terms = validated(DrillSerializer, request)
        closes = {symbol: close for symbol, close in last_prices(terms["member"]).items() if close is not None}
        return Response(report_for(self.actor, plan_close_out(**terms | {"prices": closes | terms["prices"]})))
