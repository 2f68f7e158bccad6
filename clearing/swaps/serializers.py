from typing import Any

from rest_framework import serializers

from accounts.models import Swap, SwapSide
from clearing.swaps.explanation import Stage, reported_roles
from clearing.swaps.models import SwapRequest
from core.web.viewsets import DecisionSerializer, code_of
from guarantees.margin_pages.api import exact
from guarantees.swaps.api import SwapTermsSerializer
from market.rates.swap import MOST_NOTIONAL

ROLES = SwapSide.Role.choices


def _pesos(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(read_only=True, **options)


def _hideable() -> serializers.CharField:
    return serializers.CharField(read_only=True, allow_null=True, help_text="Null on a side that is not the caller's.")


def _optional_code(help_text: str) -> serializers.CharField:
    return serializers.CharField(max_length=10, default=None, allow_null=True, help_text=help_text)


class SwapReportSerializer(SwapTermsSerializer):
    """Documents what `files.read_swap` reads."""

    trade = serializers.CharField(max_length=40, help_text="Made by the sender, so that a retry is harmless.")
    date, time = serializers.DateField(), serializers.TimeField()
    payer = serializers.CharField(max_length=40, help_text="The member that pays the fixed rate.")
    receiver = serializers.CharField(max_length=40)
    payer_account, receiver_account = serializers.CharField(max_length=40), serializers.CharField(max_length=40)


class SwapBatchSerializer(serializers.Serializer):
    swaps = SwapReportSerializer(many=True)


class SwapAnnulmentSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=200)


class SwapSerializer(serializers.ModelSerializer):
    payer, payer_account, receiver, receiver_account = _hideable(), _hideable(), _hideable(), _hideable()
    fixed_rate = exact()

    class Meta:
        model = Swap
        fields = "__all__"

    def to_representation(self, instance: Swap) -> dict[str, Any]:
        hidden = set(SwapSide.Role.values) - set(reported_roles(instance, self.context["request"].user))
        blanks = dict.fromkeys(name for role in hidden for name in (role, f"{role}_account"))
        return super().to_representation(instance) | blanks


class SwapFlowSerializer(serializers.Serializer):
    start, end, days = serializers.DateField(), serializers.DateField(), serializers.IntegerField()
    stage = serializers.ChoiceField(Stage.choices)
    fixed, floating, net = _pesos(allow_null=True), _pesos(allow_null=True), _pesos(allow_null=True)
    growth, discount, present_value = exact(allow_null=True), exact(allow_null=True), exact(allow_null=True)


class SwapCloseSerializer(serializers.Serializer):
    business_date, curve = serializers.DateField(), serializers.IntegerField(source="curve_id")
    value, previous_value, variation, coupon, price_alignment = _pesos(), _pesos(), _pesos(), _pesos(), _pesos()
    rate, days = exact(), serializers.IntegerField(help_text="With `rate`, those of the price alignment.")


class SwapValuationSerializer(serializers.Serializer):
    role = serializers.ChoiceField(ROLES)
    day, curve = serializers.DateField(), serializers.IntegerField(source="curve.pk")
    is_estimate = serializers.BooleanField(help_text="No close has valued it yet.")
    value, par_rate = _pesos(), exact(allow_null=True)
    flows, results = SwapFlowSerializer(many=True), SwapCloseSerializer(many=True)


class _SideSerializer(serializers.Serializer):
    id, swap = serializers.IntegerField(), serializers.IntegerField(source="swap_id")
    trade, member, account = code_of("swap", "trade"), code_of("account.member"), code_of("account")
    role = serializers.ChoiceField(ROLES)
    notional = _pesos()


class SwapPositionSerializer(_SideSerializer):
    value = _pesos(allow_null=True, help_text="At its last close.")
    valued_on = serializers.DateField(allow_null=True)


class SwapResultSerializer(_SideSerializer):
    business_date = serializers.DateField()
    value, variation, coupon, price_alignment = _pesos(), _pesos(), _pesos(), _pesos()


class SwapTransferSerializer(serializers.Serializer):
    account = _optional_code("Another of the member's own.")
    member = _optional_code("Or else another member.")
    notional = serializers.IntegerField(
        min_value=1, max_value=MOST_NOTIONAL, default=None, allow_null=True, help_text="Null for all of it."
    )


class SwapTerminationSerializer(serializers.Serializer):
    final_value = serializers.IntegerField(
        min_value=-MOST_NOTIONAL,
        max_value=MOST_NOTIONAL,
        default=None,
        allow_null=True,
        help_text="Of the whole swap, to the payer of the fixed rate. Null for its value at the close.",
    )


class SwapDecisionSerializer(DecisionSerializer):
    account = _optional_code("That which takes a transfer.")


class SwapRequestSerializer(serializers.ModelSerializer):
    trade = code_of("swap", "trade")
    role = serializers.ChoiceField(ROLES, source="side.role", read_only=True)
    target_member = code_of("target_member", allow_null=True)
    awaits_caller = serializers.SerializerMethodField()

    class Meta:
        model = SwapRequest
        exclude = ["side", "target", "parties", "awaited"]

    def get_awaits_caller(self, request: SwapRequest) -> bool:
        is_pending = request.status == SwapRequest.Status.PENDING
        return is_pending and self.context["request"].user.member_id in request.awaited
