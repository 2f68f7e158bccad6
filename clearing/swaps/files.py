"""Swaps as the rows of a file or the objects of an API call."""

from dataclasses import asdict
from typing import Any

from django.db import transaction

from accounts.models import User
from clearing.acceptance.intake import count_receipts
from clearing.swaps.acceptance import receive_swaps
from clearing.swaps.models import SwapUpload
from clearing.swaps.rules import SwapReport
from core import audit, clock
from core.access import Right
from core.actors import require
from core.tables.columns import Code, Date, Number, Time
from core.tables.reader import MAX_REPORTED_PROBLEMS, UNSTATED, read_record, read_table
from core.tables.values import Style
from market.rates.swap import MOST_MONTHS, MOST_NOTIONAL, RATE_DECIMALS

TERM_COLUMNS = (
    Number("notional", ("nominal", "nocional"), decimals=0, below=MOST_NOTIONAL),
    Number("fixed_rate", ("tasa fija",), decimals=RATE_DECIMALS, allow_zero=True, below=1),
    Date("start", ("inicio", "fecha de inicio")),
    Date("end", ("vencimiento", "fecha de vencimiento")),
    Number("months", ("meses",), decimals=0, below=MOST_MONTHS, required=False, header_required=True),
)
COLUMNS = (
    Code("trade", ("trade id", "operación", "id operación", "folio"), upper=False),
    Date("date", ("trade date", "fecha", "fecha de negociación")),
    Time("time", ("hora",)),
    Code("payer", ("pagador",)),
    Code("payer_account", ("cuenta pagador", "cuenta del pagador"), required=False, header_required=True, width=5),
    Code("receiver", ("receptor",)),
    Code("receiver_account", ("cuenta receptor", "cuenta del receptor"), required=False, header_required=True, width=5),
    *TERM_COLUMNS,
)


def read_swap(record: Any) -> SwapReport:
    return SwapReport(**read_record(record, COLUMNS))


def import_swaps(*, actor: User, name: str, content: bytes, stated: Style = UNSTATED) -> SwapUpload:
    """A malformed file imports nothing. In a well-formed one, each swap is decided on its own."""
    require(actor, Right.SEND_TRADES)
    table = read_table(content, COLUMNS, stated=stated)
    with transaction.atomic():
        receipts = receive_swaps(actor=actor, reports=[SwapReport(**row.values) for row in table])
        answers = zip(table, receipts, strict=True)
        exceptions = [{"row": row.number, **receipt._asdict()} for row, receipt in answers if receipt.reason]
        return SwapUpload.objects.create(
            name=name[:255],
            at=clock.now(),
            sender=audit.name_of(actor),
            counts=count_receipts(receipts),
            exceptions=exceptions[:MAX_REPORTED_PROBLEMS],
            reading=asdict(table.reading),
        )
