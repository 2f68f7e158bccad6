from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.access import Right
from core.web.api import Cursor
from core.web.viewsets import ListApi, code_of
from guarantees import exposures
from guarantees.margin_pages.explanation import margin_at, margin_now
from guarantees.margin_pages.views import CLOSES, EXPOSURES, MARGIN_ACCOUNTS, CloseFilters, ExposureFilters


def exact(*, allow_null: bool = False) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=None, normalize_output=True, allow_null=allow_null)


class ContractTermSerializer(serializers.Serializer):
    """A contract in its group's worst scenario: `loss` is −position × multiplier × theoretical price."""

    symbol, position = serializers.CharField(), serializers.IntegerField()
    multiplier, value, dividends, theoretical_price, loss = exact(), exact(), exact(), exact(), exact()


class LineSerializer(serializers.Serializer):
    symbol, kind, description = serializers.CharField(), serializers.CharField(), serializers.CharField()
    quantity, price, fluctuation, amount = exact(), exact(), exact(), exact()
    formula, article = serializers.CharField(), serializers.CharField()
    priced_on = serializers.CharField(allow_null=True)
    scenarios = serializers.ListField(child=serializers.IntegerField(), help_text="A group's loss in each column.")
    contracts = ContractTermSerializer(many=True)
    is_stale, is_large = serializers.BooleanField(), serializers.BooleanField()


class BreakdownSerializer(serializers.Serializer):
    account = serializers.CharField()
    date = serializers.DateField(allow_null=True)
    margin = serializers.IntegerField(source="required")
    lines = LineSerializer(many=True)


class MarginSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="pk")
    member = code_of("account.member")
    account = code_of("account")
    margin = serializers.IntegerField(source="required")
    collateral, shortfall, excess = serializers.IntegerField(), serializers.IntegerField(), serializers.IntegerField()


class MarginCloseSerializer(MarginSerializer):
    business_date = serializers.DateField()


class ByAccount(Cursor):
    ordering = "account_id"


class MarginApi(ListApi):
    """Each account's margin and collateral now. `id` is the account's."""

    access = Right.READ_FIRM
    queryset = EXPOSURES
    serializer_class = MarginSerializer
    filterset_class = ExposureFilters
    pagination_class = ByAccount

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        exposures.refresh_if_free()
        return super().filter_queryset(queryset)

    @extend_schema(responses=BreakdownSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """The lines that add up to the account's margin."""
        return Response(
            BreakdownSerializer(margin_now(get_object_or_404(MARGIN_ACCOUNTS.visible_to(self.actor), pk=pk))).data
        )


class MarginCloseApi(ListApi):
    """Margin at past closes, as it was computed."""

    access = Right.READ_FIRM
    queryset = CLOSES.defer("lines")
    serializer_class = MarginCloseSerializer
    filterset_class = CloseFilters

    @extend_schema(responses=BreakdownSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(BreakdownSerializer(margin_at(self.get_object())).data)
