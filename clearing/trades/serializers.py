from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from clearing.trades.models import Fraction, Side, Trade
from clearing.trades.product import PRODUCTS, netted_product
from core.web.viewsets import code_of

MAX_BATCH = 50_000


class ReportSerializer(serializers.Serializer):
    """Describes the body for the schema. The columns of `files` check it, as they check an upload."""

    trade = serializers.CharField(max_length=40, help_text="The exchange's id; sending it again is harmless.")
    date = serializers.DateField()
    time = serializers.TimeField(help_text="Bogotá time, HH:MM:SS.")
    product = serializers.ChoiceField(list(PRODUCTS), default=netted_product().code)
    symbol = serializers.CharField(max_length=40)
    quantity = serializers.IntegerField(min_value=1)
    price = serializers.DecimalField(max_digits=16, decimal_places=6, required=False, help_text="A loan has none.")
    buyer = serializers.CharField(max_length=40)
    buyer_account = serializers.CharField(max_length=40, required=False)
    seller = serializers.CharField(max_length=40)
    seller_account = serializers.CharField(max_length=40, required=False)
    end_date = serializers.DateField(required=False)
    end_amount = serializers.IntegerField(required=False, help_text="A repo's final amount, or a loan's premium.")
    end_rate = serializers.DecimalField(
        max_digits=11, decimal_places=10, required=False, help_text="A simultánea's yearly rate, if it has no amount."
    )
    free_of_payment = serializers.BooleanField(required=False, help_text="Repos only.")
    recall = serializers.BooleanField(required=False, help_text="The lender may end the loan early.")
    buyer_agent, seller_agent = (serializers.CharField(max_length=10, required=False) for _side in Side)
    buyer_reference, seller_reference = (serializers.CharField(max_length=3, required=False) for _side in Side)
    buyer_fractions, seller_fractions = (
        serializers.CharField(required=False, help_text="Repos only: `F0101:600:A01 F0102:400`.") for _side in Side
    )


class BatchSerializer(serializers.Serializer):
    trades = serializers.ListField(child=ReportSerializer(), max_length=MAX_BATCH)


class ReceiptSerializer(serializers.Serializer):
    trade = serializers.CharField()
    status = serializers.ChoiceField([*Trade.Status.values, "refused"], help_text="`refused`: nothing was stored.")
    repeated = serializers.BooleanField(help_text="The same trade had been received before.")
    reason = serializers.CharField()
    message = serializers.CharField(required=False)
    article = serializers.CharField(required=False)
    details = serializers.ListField(child=serializers.DictField(), required=False)
    row = serializers.IntegerField(required=False, help_text="In the uploaded file.")


class BatchResultSerializer(serializers.Serializer):
    counts = serializers.DictField(child=serializers.IntegerField())
    results = ReceiptSerializer(many=True)


class FractionSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    member = code_of("account.member")
    account = code_of("account")
    agent = code_of("agent", allow_null=True)
    marked_agent = code_of("marked_agent", allow_null=True)

    class Meta:
        model = Fraction
        fields = [
            "id",
            "trade",
            "side",
            "member",
            "account",
            "settlement_date",
            "quantity",
            "amount",
            "return_amount",
            "agent",
            "marked_agent",
            "reference",
        ]


class TradeSerializer(serializers.ModelSerializer):
    """The side that is not the user's is null."""

    buyer = serializers.CharField(allow_null=True)
    seller = serializers.CharField(allow_null=True)
    fractions = FractionSerializer(source="open_fractions", many=True)
    progress = serializers.SerializerMethodField(help_text="The status, or `unallocated` or `settled`.")

    class Meta:
        model = Trade
        exclude = ["id", "instrument", "buyer_account", "seller_account", "extras"]

    @extend_schema_field(str)
    def get_progress(self, trade: Trade) -> str:
        return trade.progress[0]

    def to_representation(self, instance: Trade) -> dict[str, Any]:
        seen = instance.sides_seen_by(self.context["request"].user)
        hidden = {party: None for side, party in (("buy", "buyer"), ("sell", "seller")) if side not in seen}
        return super().to_representation(instance) | hidden


class AnnulmentSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=300, default="", allow_blank=True)


class PartSerializer(serializers.Serializer):
    account = serializers.CharField(max_length=5)
    quantity = serializers.IntegerField(min_value=1)


class AllocationSerializer(serializers.Serializer):
    side = serializers.ChoiceField(["buy", "sell"])
    fractions = PartSerializer(many=True)
    reference = serializers.RegexField("^[A-Za-z0-9]{3}$", required=False, help_text="Groups fractions for a package.")
