"""Trades as the rows of a file or the objects of an API call."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.trades.intake import count_receipts, receive_trades
from clearing.trades.models import Upload
from clearing.trades.rules import Report
from core import audit, clock, formats
from core.access import Right
from core.actors import require
from core.tables.columns import Choice, Code, Date, Number, Time
from core.tables.reader import MAX_REPORTED_PROBLEMS, UNSTATED, read_record, read_table
from core.tables.values import Style

MAX_AMOUNT = 10**13
PRODUCTS = {"cash": ("contado",), "repo": (), "ttv": (), "derivative": ("derivado", "derivados")}

COLUMNS = (
    Code("trade", ("trade id", "operación", "id operación", "folio"), upper=False),
    Date("date", ("trade date", "fecha", "fecha de negociación")),
    Time("time", ("hora",)),
    Choice("product", ("producto",), choices=PRODUCTS, required=False, default="cash"),
    Code("symbol", ("instrument", "especie", "nemotécnico", "símbolo")),
    Number("quantity", ("cantidad",), decimals=0, below=10**11),
    Number("price", ("precio",)),
    Code("buyer", ("comprador",)),
    Code("buyer_account", ("cuenta comprador", "cuenta del comprador"), required=False, header_required=True, width=5),
    Code("seller", ("vendedor",)),
    Code("seller_account", ("cuenta vendedor", "cuenta del vendedor"), required=False, header_required=True, width=5),
    Date("end_date", ("fecha final", "fecha de regreso"), required=False),
    Number("end_amount", ("monto final", "prima"), required=False, decimals=0, allow_zero=True, below=MAX_AMOUNT),
)


def check_terms(terms: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if terms["quantity"] * terms["price"] >= MAX_AMOUNT:
        yield "quantity", _("Quantity × price must be below %(limit)s.") % {"limit": formats.pesos(MAX_AMOUNT)}
    has_return_leg = terms["product"] in ("repo", "ttv")
    for name in ("end_date", "end_amount"):
        if has_return_leg and terms[name] is None:
            yield name, _("A repo or securities loan needs this value.")
        elif not has_return_leg and terms[name] is not None:
            yield name, _("Only a repo or securities loan has this value.")


def read_report(record: Any) -> Report:
    return Report(**read_record(record, COLUMNS, check_terms))


def read_reports(content: bytes, **options: Any) -> list[tuple[int, Report]]:
    """Each trade with its row number; `options` are those of `read_table`."""
    return [(row.number, Report(**row.values)) for row in read_table(content, COLUMNS, check=check_terms, **options)]


def import_trades(*, actor: User, name: str, content: bytes, stated: Style = UNSTATED) -> Upload:
    """A malformed file imports nothing. In a well-formed one, each trade is decided on its own."""
    require(actor, Right.SEND_TRADES)
    rows = read_reports(content, stated=stated)
    with transaction.atomic():
        receipts = receive_trades(actor=actor, reports=[report for _number, report in rows])
        exceptions = [
            {"row": number, **receipt._asdict()}
            for (number, _report), receipt in zip(rows, receipts, strict=True)
            if receipt.reason
        ]
        return Upload.objects.create(
            name=name[:255],
            at=clock.now(),
            sender=audit.name_of(actor),
            counts=count_receipts(receipts),
            exceptions=exceptions[:MAX_REPORTED_PROBLEMS],
        )
