"""Reads the lines of a bulk allocation from a file, or from cells pasted out of a spreadsheet."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from clearing.allocation.bulk import MAX_LINES, Line
from clearing.trades.models import Side
from core.tables.columns import SIDE, Code, Number, Text
from core.tables.reader import UNSTATED, header_with, read_table
from core.tables.readings import Reading
from core.tables.source import Limits
from core.tables.values import Style


class Quantity(Number):
    """It has no decimals, so where nothing else tells, the separator in `1.000` groups thousands."""

    def parse(self, cell: Any, style: Style) -> Decimal | int:
        return super().parse(
            cell, style if style.decimal_mark else Style(decimal_mark="," if "." in str(cell) else ".")
        )


LIMITS = Limits(megabytes=2, rows=MAX_LINES)
COLUMNS = (
    Code("trade", ("operación", "folio"), upper=False),
    Text("account", ("cuenta", "cliente", "tercero", "client"), longest=100),
    Quantity("quantity", ("cantidad",), decimals=0, below=10**15, required=False),
    replace(SIDE, required=False, default=""),
)


class Lines(NamedTuple):
    lines: list[Line]
    reading: Reading


def read_lines(content: bytes, stated: Style = UNSTATED) -> Lines:
    rows = read_table(content, COLUMNS, stated=stated, limits=LIMITS)
    return Lines([Line(**row.values) for row in rows], rows.reading)


def _header(separator: str) -> str:
    return separator.join([_("Trade"), _("Account"), _("Quantity"), _("Side")])


def with_header(text: str) -> str:
    """Pasted cells need no header if they come in the order of `COLUMNS`."""
    if header_with(text.encode(), COLUMNS, LIMITS):
        return text
    separator = next((each for each in "\t;," if each in text), "\t")
    return f"{_header(separator)}\n{text}"


def as_text(lines: Sequence[Line]) -> str:
    """A file's lines as if they had been pasted, so that they can be mended on the page."""
    rows = (
        [line.trade, _quoted(line.account), str(line.quantity or ""), str(Side(line.side).label) if line.side else ""]
        for line in lines
    )
    return "\n".join([_header("\t"), *map("\t".join, rows)])


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if '"' in cell or "\t" in cell else cell
