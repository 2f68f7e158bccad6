"""How a report is declared: its columns, and the queries that fill them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from django.db.models import Model, QuerySet

from core import formats
from core.refusals import Text

WITH_TOTALS = 3  # the edition that brought totals, collateral's values and the accounts of cash lines
FIGURES: dict[str, Callable[[Any], str]] = {
    "number": formats.number,
    "pesos": formats.pesos,
    "price": formats.price,
    "percent": formats.percent,
}


@dataclass(frozen=True)
class Column:
    title: Text
    type: Literal["text", "date", "number", "pesos", "price", "percent"] = "text"
    labels: Mapping[Any, Any] | None = None
    words: Callable[[Any], str] | None = None  # for codes that no table of labels can list
    since: int = 1  # the first edition that has it
    adds_up: bool = True  # whether a sum of its pesos means anything

    @property
    def is_figure(self) -> bool:
        return self.type in FIGURES

    @property
    def is_summed(self) -> bool:
        return self.type == "pesos" and self.adds_up

    def value(self, stored: Any) -> Any:
        """Codes are stored, so that one frozen row serves both languages."""
        if self.words:
            return self.words(stored)
        if self.labels is not None and stored in self.labels:
            return str(self.labels[stored])
        if self.type in ("price", "percent") and stored is not None:
            return Decimal(stored)
        return date.fromisoformat(stored) if self.type == "date" and stored else stored

    def shown(self, stored: Any) -> str:
        if stored is None:
            return ""
        return FIGURES.get(self.type, str)(self.value(stored))


class Source(NamedTuple):
    """`owner` leads to the firm that reads each row, or is None for the operators. `cells` follow the columns."""

    rows: QuerySet[Any]
    owner: Any
    cells: Sequence[Any]


class Sql(NamedTuple):
    """A source that no queryset can say. It selects the owner, or 0 for the operators, and then the cells."""

    text: str
    params: Sequence[Any]


class Scope(NamedTuple):
    day: date
    ids: tuple[int, int]  # of a running record: the first and last that no earlier report has
    owners: Sequence[int] | None = None  # whole clearing structures, if not everyone's rows are wanted


@dataclass(frozen=True)
class Layout:
    """Rows are sorted by their columns, left to right. A column is only ever added at the end."""

    columns: Sequence[Column]
    sources: Callable[[Scope], Sequence[Source | Sql]]
    record: type[Model] | None = None  # a table that also grows after the close, which the next report picks up
    is_monthly: bool = False  # fixed only at a month's last close
    has_subtotals: bool = False  # by its first column
    counts: Callable[[Sequence[Any]], bool] = lambda _row: True  # whether a row is in the totals
    segment: str = ""  # if only its members get the report

    def is_for(self, segments: Sequence[str]) -> bool:
        return not self.segment or self.segment in segments
