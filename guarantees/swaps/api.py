from decimal import Decimal

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import SwapSide
from core.access import Right
from core.web.viewsets import VisibleSet, validated
from guarantees.swaps.views import ACCOUNTS, MOST_BASIS_POINTS, ask, risk_asked, stake_asked
from market.rates.swap import MOST_MONTHS, MOST_NOTIONAL

MOST_SWAPS = 1_000


class ScenarioLossSerializer(serializers.Serializer):
    rank, loss = serializers.IntegerField(), serializers.IntegerField()
    since, until = serializers.DateField(), serializers.DateField()


class LossBinSerializer(serializers.Serializer):
    least, most, scenarios = serializers.IntegerField(), serializers.IntegerField(), serializers.IntegerField()


class SensitivitySerializer(serializers.Serializer):
    days = serializers.IntegerField()
    change = serializers.IntegerField(help_text="In value, if that point alone rises by a basis point.")


class SwapRiskSerializer(serializers.Serializer):
    margin = serializers.IntegerField()
    value_at_risk = serializers.IntegerField(source="profile.value_at_risk")
    unsettled = serializers.IntegerField(help_text="The loss on new swaps that no close has settled yet.")
    curve_day = serializers.DateField(source="profile.curve_day")
    is_stale = serializers.BooleanField()
    scenarios = serializers.IntegerField(source="profile.scenarios")
    rank = serializers.IntegerField(source="profile.rank", help_text="Which worst loss is the value at risk.")
    worst = ScenarioLossSerializer(source="profile.worst", many=True)
    distribution = LossBinSerializer(source="profile.distribution", many=True)
    sensitivities = SensitivitySerializer(source="profile.sensitivities", many=True)


class SwapTermsSerializer(serializers.Serializer):
    notional = serializers.IntegerField(min_value=1, max_value=MOST_NOTIONAL - 1)
    fixed_rate = serializers.DecimalField(
        max_digits=10, decimal_places=10, min_value=Decimal(0), help_text="A fraction, on actual days over 360."
    )
    start, end = serializers.DateField(), serializers.DateField()
    months = serializers.IntegerField(
        min_value=1, max_value=MOST_MONTHS - 1, default=None, allow_null=True, help_text="Null for one period."
    )


class HypotheticalSwapSerializer(SwapTermsSerializer):
    role = serializers.ChoiceField(SwapSide.Role.choices)


class SwapWhatIfSerializer(serializers.Serializer):
    swaps = serializers.ListField(child=HypotheticalSwapSerializer(), max_length=MOST_SWAPS, default=list)
    basis_points = serializers.IntegerField(min_value=-MOST_BASIS_POINTS, max_value=MOST_BASIS_POINTS, default=0)


class SwapWhatIfResultSerializer(serializers.Serializer):
    margin_before, collateral = serializers.IntegerField(), serializers.IntegerField()
    shortfall = serializers.IntegerField()
    risk = SwapRiskSerializer()
    value = serializers.IntegerField(help_text="Of the new swaps, to the account.")
    variation = serializers.IntegerField(help_text="Of all its swaps, if the curve moved by those basis points.")
    lri, lri_use = serializers.IntegerField(allow_null=True), serializers.IntegerField(allow_null=True)


class CloseAskedSerializer(serializers.Serializer):
    date = serializers.DateField(required=False, help_text="A past close, in place of now.")


class SwapRiskApi(VisibleSet):
    """The risk of a swaps account, by the account's id."""

    access = Right.READ_FIRM
    queryset = ACCOUNTS

    @extend_schema(parameters=[CloseAskedSerializer], responses=SwapRiskSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """Its value at risk, with its worst dates, its distribution of losses and its sensitivity by term."""
        asked = CloseAskedSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        return Response(SwapRiskSerializer(risk_asked(self.get_object(), asked.validated_data.get("date"))).data)

    @extend_schema(request=SwapWhatIfSerializer, responses=SwapWhatIfResultSerializer)
    @action(detail=True, methods=["post"], url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        """The same with more swaps, and what a parallel move of the curve would pay. Nothing is stored."""
        account, given = self.get_object(), validated(SwapWhatIfSerializer, request)
        new = [stake_asked(**swap) for swap in given["swaps"]]
        return Response(SwapWhatIfResultSerializer(ask(self.actor, account, new, given["basis_points"])).data)
