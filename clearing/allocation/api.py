from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.allocation.accounts import own_members
from clearing.allocation.bulk import MAX_LINES, Line, Planned, allocate_lines, preview_lines
from clearing.allocation.lines import LIMITS, read_lines
from clearing.allocation.views import WaitingFilters
from clearing.trades.models import Fraction, Side
from core.access import Right
from core.web.forms import stated_style, uploaded_content
from core.web.readings import ReadingSerializer
from core.web.viewsets import ListApi, UploadSerializer, code_of, validated

PREVIEW = "Answers with what each line would do, and changes nothing."


class UnallocatedSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    member = code_of("account.member")
    symbol = code_of("trade", "symbol")
    price = code_of("trade", "price")

    class Meta:
        model = Fraction
        fields = ["id", "trade", "member", "side", "symbol", "quantity", "price", "amount", "settlement_date"]


class AllocationLineSerializer(serializers.Serializer):
    trade = serializers.CharField(max_length=40)
    account = serializers.CharField(max_length=100, help_text="A code, or the holder's name or document.")
    quantity = serializers.IntegerField(min_value=1, max_value=10**15, required=False, help_text="Else all that waits.")
    side = serializers.ChoiceField(Side.choices, required=False, help_text="Needed only if both sides wait.")


class BulkAllocationSerializer(serializers.Serializer):
    lines = serializers.ListField(child=AllocationLineSerializer(), min_length=1, max_length=MAX_LINES)
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class AllocationFileSerializer(UploadSerializer):
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class LineResultSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    trade = serializers.CharField()
    side = serializers.CharField(allow_blank=True)
    account = serializers.CharField(allow_blank=True)
    quantity = serializers.IntegerField()
    code = serializers.CharField(allow_blank=True, help_text="Of the line's refusal, in a preview.")
    message = serializers.CharField(allow_blank=True)


class BulkResultSerializer(serializers.Serializer):
    results = LineResultSerializer(many=True)
    reading = ReadingSerializer(required=False)


def _result(each: Planned) -> dict[str, Any]:
    return {
        "row": each.number,
        "trade": each.line.trade,
        "side": each.fraction.side if each.fraction else each.line.side,
        "account": each.account.code if each.account else "",
        "quantity": each.quantity,
        "code": each.refusal.code if each.refusal else "",
        "message": str(each.refusal or ""),
    }


class AllocationApi(ListApi):
    """What waits in the daily account (arts. 1.4.2.2, 4.3.1.3)."""

    access = Right.ALLOCATE
    queryset = Fraction.objects.select_related("trade", "account__member")
    serializer_class = UnallocatedSerializer
    filterset_class = WaitingFilters

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset.none()
        return self.queryset.unallocated(own_members(self.actor))

    @extend_schema(request=BulkAllocationSerializer, responses={200: BulkResultSerializer})
    def create(self, request: Request) -> Response:
        """Allocate many trades, each to its client: all of them or none."""
        body = validated(BulkAllocationSerializer, request)
        return self._answer([Line(**each) for each in body["lines"]], previews=body["preview"])

    @extend_schema(request=AllocationFileSerializer, responses=BulkResultSerializer)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def file(self, request: Request) -> Response:
        """The same from a table with the columns trade, account, and optionally quantity and side."""
        body = validated(AllocationFileSerializer, request)
        lines, reading = read_lines(uploaded_content(body["file"], LIMITS), stated_style(body))
        return self._answer(lines, previews=body["preview"], reading=reading)

    def _answer(self, lines: Sequence[Line], *, previews: bool, **more: Any) -> Response:
        planned = (preview_lines if previews else allocate_lines)(actor=self.actor, lines=lines)
        return Response(BulkResultSerializer({"results": [*map(_result, planned)], **more}).data)
