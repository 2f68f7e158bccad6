from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.acceptance.by_operators import hold_if_by_hand
from clearing.acceptance.files import import_trades, read_report
from clearing.acceptance.intake import REFUSED, Receipt, count_receipts, explain, receive_trades
from clearing.trades import serializers
from clearing.trades.rules import Report
from clearing.trades.serializers import MAX_BATCH, BatchResultSerializer
from core import formats
from core.access import Right
from core.approvals.by_hand import by_hand
from core.refusals import Refusal
from core.tables.readings import Reading
from core.web.forms import stated_style, uploaded_content
from core.web.readings import ReadingSerializer
from core.web.viewsets import UploadSerializer, VisibleSet, validated


def describe(receipt: Receipt, refusal: Refusal | None = None) -> dict[str, Any]:
    if not receipt.reason:
        return receipt._asdict()
    explanation = (refusal or explain(receipt.trade, receipt.reason)).as_dict()
    del explanation["code"]
    return receipt._asdict() | explanation


def batch_in(request: Request, field: str) -> list[Any]:
    body: Any = request.data
    records = body.get(field) if isinstance(body, dict) else body
    if not isinstance(records, list) or len(records) > MAX_BATCH:
        message = _("Send a list of at most %(limit)s trades.") % {"limit": formats.number(MAX_BATCH)}
        raise Refusal("invalid", message, field=field)
    return records


class TradeBatchApi(VisibleSet):
    access = Right.SEND_TRADES

    @extend_schema(request=serializers.BatchSerializer, responses={200: BatchResultSerializer})
    def create(self, request: Request) -> Response:
        """Send many trades. Each has its own result, in order; a bad one fails alone."""
        records = batch_in(request, "trades")
        read = [_report_or_refusal(record) for record in records]
        if by_hand(actor=self.actor):  # its approver gets the whole batch, or none of it
            hold_if_by_hand(self.actor, "API", list(enumerate(map(read_report, records), 1)))
        decided = iter(receive_trades(actor=self.actor, reports=[each for each in read if isinstance(each, Report)]))
        results = [
            (Receipt(claimed_id(record), REFUSED, each.code), each)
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


def claimed_id(record: Any) -> str:
    claimed = str(record.get("trade", ""))[:40] if isinstance(record, dict) else ""
    return claimed if claimed.isprintable() else ""


class TradeFileResultSerializer(BatchResultSerializer):
    reading = ReadingSerializer()


class TradeFileApi(VisibleSet):
    access = Right.SEND_TRADES
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={201: TradeFileResultSerializer})
    def create(self, request: Request) -> Response:
        """Upload a CSV or a workbook. A malformed one imports nothing; `results` has rejected and refused rows."""
        body = validated(UploadSerializer, request)
        content = uploaded_content(body["file"])
        upload = import_trades(actor=self.actor, name=body["file"].name, content=content, stated=stated_style(body))
        results = [{"row": row.pop("row"), **describe(Receipt(**row))} for row in upload.exceptions]
        reading = ReadingSerializer(Reading.of(upload.reading)).data
        return Response({"counts": upload.counts, "results": results, "reading": reading}, status=201)
