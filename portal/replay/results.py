"""Writes a replay's result files. Their names and columns are a public interface."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from django.db.models import BigIntegerField, Count, F
from django.db.models.functions import Sign

from clearing.models import Charge, Instruction, Payment, Trade
from core import ledger
from core.tables.writer import csv_chunks
from guarantees.models import AccountClose
from portal.replay.extension import extension_types

INSTRUCTIONS: dict[str, Any] = {
    "product": "product",
    "trade": "leg__trade__trade",
    "trade_date": "trade_date",
    "settlement_date": "settlement_date",
    "symbol": "instrument__symbol",
    "member": "member__code",
    "account": "account__code",
    "client": "client__code",
    "type": "type",
    "quantity": "quantity",
    "cash": "cash",
    "pending": F("late") * Sign("quantity", output_field=BigIntegerField()),
}
TRADES = {"trade": "trade", "status": "status", "reason": "reason"}
MARGINS = {
    "date": "business_date",
    "member": "account__member__code",
    "account": "account__code",
    "required": "required",
}
CHARGES = {
    "date": "computed_on",
    "member": "member__code",
    "account": "account__code",
    "concept": "concept",
    "amount": "amount",
}
PAYMENTS = {"date": "business_date", "member": "member__code", "amount": "amount"}


def write_results(out: Path) -> list[str]:
    """Write the files, and return the lines of a summary."""
    order = ("settlement_date", "trade_date", "instrument__symbol", "member__code", "account__code", "id")
    decisions = [row for extension in extension_types() for row in extension.decisions()]
    for name, columns, rows in (
        ("trades", TRADES, Trade.objects.order_by("id")),
        ("instructions", INSTRUCTIONS, Instruction.objects.order_by(*order)),
        ("margins", MARGINS, AccountClose.objects.exclude(required=0).order_by(*MARGINS.values())),
        ("charges", CHARGES, Charge.objects.order_by("computed_on", "id")),
        ("payments", PAYMENTS, Payment.objects.order_by("business_date", "member__code")),
    ):
        own = rows.values_list(*columns.values()).iterator(10_000)
        _write(out / f"{name}.csv", list(columns), chain(own, decisions if columns is TRADES else ()))
    return _summary(Counter(reason for _trade, _status, reason in decisions))


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_chunks(header, rows))


def _summary(others: Counter[str]) -> list[str]:
    counted = others + Counter(dict(Trade.objects.values_list("reason").annotate(Count("id"))))
    by_reason = dict(sorted(counted.items()))
    accepted = by_reason.pop("", 0)
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in by_reason.items())
    settled = Instruction.objects.filter(status=Instruction.Status.SETTLED).count()
    held = ledger.balances(ledger.HOUSE)
    return [
        f"Trades: {accepted:,} accepted, {sum(by_reason.values()):,} rejected{f' ({reasons})' if reasons else ''}.",
        f"Instructions: {Instruction.objects.count():,}, of which {settled:,} settled.",
        f"The clearing house holds {held}." if held else "The clearing house is flat in every share and in cash.",
    ]
