"""Trades as the rows of a file or the objects of an API call."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.acceptance.by_operators import hold_if_by_hand
from clearing.acceptance.intake import count_receipts, receive_trades
from clearing.trades.models import Upload
from clearing.trades.product import PRODUCTS, netted_product
from clearing.trades.rules import Report
from core import audit, bounds, clock, formats
from core.access import Right
from core.actors import require
from core.tables.columns import Choice, Code, Column, Date, Flag, Number, Time
from core.tables.reader import MAX_REPORTED_PROBLEMS, UNSTATED, read_record, read_table
from core.tables.values import BadValue, Style, read_text

MAX_AMOUNT = 10**13


class _Aliases(Mapping[str, tuple[str, ...]]):
    """Each product's other names, as the products are when a file is read."""

    def __getitem__(self, code: str) -> tuple[str, ...]:
        return PRODUCTS[code].aliases

    def __iter__(self) -> Iterator[str]:
        return iter(PRODUCTS)

    def __len__(self) -> int:
        return len(PRODUCTS)


ALIASES = _Aliases()


@dataclass(frozen=True)
class Fractions(Column):
    """`F0101:600:A01 F0102:400`: account, quantity and, optionally, agent."""

    def parse(self, cell: Any, style: Style) -> list[tuple[str, int, str]]:
        found = [
            re.fullmatch(r"([A-Z0-9]{5}):([1-9][0-9]{0,12})(?::([A-Z0-9]{1,10}))?", each)
            for each in read_text(cell, 5_000).upper().split()
        ]
        parts = sorted((each[1], int(each[2]), each[3] or "") for each in found if each)
        if len({part[0] for part in parts}) != len(found):
            raise BadValue(
                _("Write each account once, as ACCOUNT:QUANTITY or ACCOUNT:QUANTITY:AGENT, with spaces between.")
            )
        return parts


COLUMNS = (
    Code("trade", ("trade id", "operación", "id operación", "folio"), upper=False),
    Date("date", ("trade date", "fecha", "fecha de negociación")),
    Time("time", ("hora",)),
    Choice("product", ("producto",), choices=ALIASES, required=False, default=netted_product().code),
    Code("symbol", ("instrument", "especie", "nemotécnico", "símbolo")),
    Number("quantity", ("cantidad",), decimals=0, below=MAX_AMOUNT),
    Number("price", ("precio",), required=False, header_required=True),
    Code("buyer", ("comprador",)),
    Code("buyer_account", ("cuenta comprador", "cuenta del comprador"), required=False, header_required=True, width=5),
    Code("seller", ("vendedor",)),
    Code("seller_account", ("cuenta vendedor", "cuenta del vendedor"), required=False, header_required=True, width=5),
    Date("end_date", ("fecha final", "fecha de regreso"), required=False),
    Number("end_amount", ("monto final", "prima"), required=False, decimals=0, allow_zero=True, below=MAX_AMOUNT),
)
# Optional terms, which are kept together as `extras`.
EXTRAS = (
    Flag("free_of_payment", ("libre de pago",), required=False),
    Number("end_rate", ("tasa pactada",), required=False, decimals=10, allow_zero=True, below=1),
    Flag("recall", ("anticipo unilateral",), required=False),
    *(
        column
        for side, spanish in (("buyer", "comprador"), ("seller", "vendedor"))
        for column in (
            Code(f"{side}_agent", (f"agente {spanish}",), required=False, longest=10),
            Code(f"{side}_reference", (f"referencia {spanish}",), required=False, longest=3, width=3),
            Fractions(f"{side}_fractions", (f"fracciones {spanish}",), required=False),
        )
    ),
)
ALL_COLUMNS = (*COLUMNS, *EXTRAS)


def report_of(values: dict[str, Any]) -> Report:
    extras = {column.name: values[column.name] for column in EXTRAS if values[column.name]}
    if values.get("end_rate") is not None:
        extras["end_rate"] = f"{values['end_rate'].normalize():f}"
    return Report(*[values[column.name] for column in COLUMNS], json.dumps(extras, sort_keys=True) if extras else "")  # type: ignore[call-arg]


def check_terms(terms: dict[str, Any]) -> Iterator[tuple[str, str]]:
    product = PRODUCTS[terms["product"]]
    if message := bounds.objection(terms["quantity"], product.most_quantity):
        yield "quantity", message
    elif terms["price"] is None:
        if product.needs_price:
            yield "price", _("A value is required.")
    elif terms["quantity"] * terms["price"] >= MAX_AMOUNT * product.price_is_per:
        yield "quantity", _("Quantity × price must be below %(limit)s.") % {"limit": formats.pesos(MAX_AMOUNT)}
    for name in ("free_of_payment", "recall", "end_rate", "buyer_fractions", "seller_fractions"):
        if not terms.get(name):
            continue
        if name not in product.options:
            takers = ", ".join(code for code, each in PRODUCTS.items() if name in each.options)
            yield name, _("This applies only to the product %(product)s.") % {"product": takers}
        elif (
            name.endswith("fractions") and sum(quantity for _code, quantity, _agent in terms[name]) != terms["quantity"]
        ):
            yield name, _("The fractions must add up to the quantity.")
    for name in ("end_date", "end_amount"):
        follows_from_rate = name == "end_amount" and "end_rate" in product.options and terms["end_rate"] is not None
        if name in product.end_terms and terms[name] is None and not follows_from_rate:
            yield name, _("A repo, securities loan or simultánea needs this value.")
        elif name not in product.end_terms and terms[name] is not None:
            yield name, _("Only a repo, securities loan or simultánea has this value.")


def read_report(record: Any) -> Report:
    return report_of(read_record(record, ALL_COLUMNS, check_terms))


def read_reports(content: bytes, **options: Any) -> list[tuple[int, Report]]:
    """Each trade with its row number; `options` are those of `read_table`."""
    return [
        (row.number, report_of(row.values)) for row in read_table(content, ALL_COLUMNS, check=check_terms, **options)
    ]


def import_trades(*, actor: User, name: str, content: bytes, stated: Style = UNSTATED) -> Upload:
    """A malformed file imports nothing. In a well-formed one, each trade is decided on its own."""
    require(actor, Right.SEND_TRADES)
    table = read_table(content, ALL_COLUMNS, check=check_terms, stated=stated)
    rows = [(row.number, report_of(row.values)) for row in table]
    hold_if_by_hand(actor, name, rows)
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
            reading=asdict(table.reading),
        )
