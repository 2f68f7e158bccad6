from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.allocation.services import Part, allocate
from clearing.trades import serializers
from clearing.trades.annulment import annul_trade
from clearing.trades.files import import_trades, read_report
from clearing.trades.filters import TradeFilters
from clearing.trades.intake import REFUSED, Receipt, count_receipts, explain, receive_trades
from clearing.trades.models import Trade
from clearing.trades.rules import Report
from clearing.trades.serializers import MAX_BATCH, BatchResultSerializer, ReceiptSerializer, TradeSerializer
from core import formats
from core.access import Right
from core.refusals import Refusal
from core.web.forms import stated_style, uploaded_content
from core.web.viewsets import ReadApi, UploadSerializer, VisibleSet, validated


def describe(receipt: Receipt, refusal: Refusal | None = None) -> dict[str, Any]:
    if not receipt.reason:
        return receipt._asdict()
    explanation = (refusal or explain(receipt.trade, receipt.reason)).as_dict()
    del explanation["code"]
    return receipt._asdict() | explanation


class TradeApi(ReadApi):
    """Trades, as far as the user's side of them goes."""

    access = {
        "read": Right.READ,
        "create": Right.SEND_TRADES,
        "annulment": Right.SEND_TRADES,
        "allocation": Right.ALLOCATE,
    }
    queryset = Trade.objects.all()
    serializer_class = TradeSerializer
    filterset_class = TradeFilters
    lookup_field = "trade"
    lookup_value_regex = "[^/]+"

    def get_queryset(self) -> QuerySet:
        trades: Any = super().get_queryset()
        return trades if getattr(self, "swagger_fake_view", False) else trades.with_fractions(self.actor)

    @extend_schema(request=serializers.ReportSerializer, responses={200: ReceiptSerializer, 201: ReceiptSerializer})
    def create(self, request: Request) -> Response:
        """Send one trade: 201 when it is recorded, accepted or rejected; 200 when repeated; 409 on other content."""
        [receipt] = receive_trades(actor=self.actor, reports=[read_report(request.data)])
        if receipt.status == REFUSED:
            raise explain(receipt.trade, receipt.reason)
        return Response(describe(receipt), status=200 if receipt.repeated else 201)

    @extend_schema(request=serializers.AnnulmentSerializer, responses=TradeSerializer)
    @action(detail=True, methods=["post"])
    def annulment(self, request: Request, trade: str) -> Response:
        """Annul a trade on its own day (art. 4.2.3.4)."""
        annul_trade(actor=self.actor, trade=self.get_object(), **validated(serializers.AnnulmentSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=serializers.AllocationSerializer, responses=TradeSerializer)
    @action(detail=True, methods=["put"])
    def allocation(self, request: Request, trade: str) -> Response:
        """Set or correct the whole allocation of one side (arts. 4.3.1.3, 4.3.1.8)."""
        found, body = self.get_object(), validated(serializers.AllocationSerializer, request)
        allocate(
            actor=self.actor,
            trade=found,
            side=body["side"],
            parts=[Part(**part) for part in body["fractions"]],
            reference=body.get("reference", ""),
        )
        return self.retrieve(request)


class TradeBatchApi(VisibleSet):
    access = Right.SEND_TRADES

    @extend_schema(request=serializers.BatchSerializer, responses={200: BatchResultSerializer})
    def create(self, request: Request) -> Response:
        """Send many trades. Each has its own result, in order; a bad one fails alone."""
        body: Any = request.data
        records = body.get("trades") if isinstance(body, dict) else body
        if not isinstance(records, list) or len(records) > MAX_BATCH:
            message = _("Send a list of at most %(limit)s trades.") % {"limit": formats.number(MAX_BATCH)}
            raise Refusal("invalid", message, field="trades")
        read = [_report_or_refusal(record) for record in records]
        decided = iter(receive_trades(actor=self.actor, reports=[each for each in read if isinstance(each, Report)]))
        results = [
            (Receipt(_claimed_id(record), REFUSED, each.code), each)
            if isinstance(each, Refusal)
            else (next(decided), None)
            for record, each in zip(records, read, strict=True)
        ]
        counts = count_receipts([receipt for receipt, _refusal in results])
        return Response({"counts": counts, "results": [describe(*result) for result in results]})


def _report_or_refusal(record: Any) -> Report | Refusal:
    try:
        return read_report(record)
    except Refusal as refusal:
        return refusal


def _claimed_id(record: Any) -> str:
    claimed = str(record.get("trade", ""))[:40] if isinstance(record, dict) else ""
    return claimed if claimed.isprintable() else ""


class TradeFileApi(VisibleSet):
    access = Right.SEND_TRADES
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={201: BatchResultSerializer})
    def create(self, request: Request) -> Response:
        """Upload a CSV or XLSX file. A malformed one imports nothing; `results` lists rejected and refused rows."""
        body = validated(UploadSerializer, request)
        content = uploaded_content(body["file"])
        upload = import_trades(actor=self.actor, name=body["file"].name, content=content, stated=stated_style(body))
        results = [{"row": row.pop("row"), **describe(Receipt(**row))} for row in upload.exceptions]
        return Response({"counts": upload.counts, "results": results}, status=201)
