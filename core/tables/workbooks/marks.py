"""What a sheet shows or hides beside its values. Rows and columns count from zero."""

from dataclasses import dataclass, field
from typing import NamedTuple

from core.tables.values import Flaw

MAX_COLUMNS = 100
# The workbook library lays a sheet out as a full grid, so one far-away cell could exhaust the memory.
MAX_SHEET_CELLS = 40_000_000
MAX_SHEET_ROWS = 1 << 24


class SheetTooLarge(ValueError):
    pass


class Place(NamedTuple):
    row: int
    column: int


@dataclass
class Marks:
    flaws: dict[Place, Flaw] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(first, min(last + 1, MAX_COLUMNS)))


def check_extent(height: int, width: int) -> None:
    if width > MAX_COLUMNS or height > MAX_SHEET_ROWS or width * height > MAX_SHEET_CELLS:
        raise SheetTooLarge
