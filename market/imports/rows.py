"""What a market file says, whatever its layout."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.tables.columns import Code, Date
from core.tables.reader import MalformedFile, Problem
from core.tables.values import clean

DATE = Date("date", ("fecha", "día", "day", "periodo"))
SYMBOL = Code(
    "symbol", ("nemotécnico", "nemo", "especie", "símbolo", "instrument", "instrumento", "ticker"), longest=30
)
CLOSE = "close"

Key = tuple[str, str, date]


@dataclass(frozen=True)
class Figure:
    """A closing price, or the value of the parameter `name`. `value` is `None` where the file gives none."""

    row: int
    name: str
    symbol: str
    day: date
    value: Decimal | None

    @property
    def key(self) -> Key:
        return self.name, self.symbol, self.day


def is_no_value(cell: Any) -> bool:
    """How downloads mark a day without trading or without a rate."""
    return isinstance(cell, str) and clean(cell).lower() in ("null", "-", "–", ".")


def without_repeats(figures: Iterable[Figure]) -> list[Figure]:
    """A row given twice is one row; two values for one date are an error."""
    first: dict[Key, Figure] = {}
    problems = []
    for figure in figures:
        earlier = first.setdefault(figure.key, figure)
        if earlier.value != figure.value:
            message = _("Row %(row)s gives another value for the same date.") % {"row": earlier.row}
            problems.append(Problem(figure.row, figure.name, str(figure.value), message))
    if problems:
        raise MalformedFile(problems)
    return list(first.values())
