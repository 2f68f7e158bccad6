"""How a report is declared: its columns, and the queries that fill them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

from django.db.models import Model, QuerySet

from core import formats
from core.refusals import Text


@dataclass(frozen=True)
class Column:
    title: Text
    type: Literal["text", "date", "number", "pesos"] = "text"
    labels: Mapping[Any, Any] | None = None
    words: Callable[[Any], str] | None = None  # for codes that no table of labels can list

    @property
    def is_figure(self) -> bool:
        return self.type in ("number", "pesos")

    def value(self, stored: Any) -> Any:
        """Codes are stored, so that one frozen row serves both languages."""
        if self.words:
            return self.words(stored)
        if self.labels is not None and stored in self.labels:
            return str(self.labels[stored])
        return date.fromisoformat(stored) if self.type == "date" and stored else stored

    def shown(self, stored: Any) -> str:
        if stored is None:
            return ""
        if self.is_figure:
            return formats.pesos(stored) if self.type == "pesos" else formats.number(stored)
        return str(self.value(stored))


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


@dataclass(frozen=True)
class Layout:
    """Rows are sorted by their columns, left to right. A column is only ever added at the end."""

    columns: Sequence[Column]
    sources: Callable[[Scope], Sequence[Source | Sql]]
    record: type[Model] | None = None  # a table that also grows after the close, which the next report picks up
    is_monthly: bool = False  # fixed only at a month's last close
