"""Finds a table's header among the sheets or delimiters of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from core.tables import source, values
from core.tables.columns import Column
from core.tables.source import Grid, Limits

HEADER_WITHIN_ROWS = 30
_LONGEST_TITLE = 150
DATE_PATTERN = re.compile(r"(?:(?:d{2}|m{2,3}|[ay]{2,4})[-/., ]*){3}", re.IGNORECASE)
# Only what cannot change a value's meaning: `Precio (USD)` and `Cantidad (miles)` stay other columns.
_HINT = re.compile(rf"\(\s*({DATE_PATTERN.pattern}|dato diario)\s*\)$", re.IGNORECASE)


@dataclass
class Header:
    grid: Grid
    row: int
    cells: list[Any]
    names: list[str | None]  # of the column that each cell titles
    rows_above: list[int]

    def title(self, place: int) -> str:
        return values.clean(self.cells[place]) if place < len(self.cells) else ""

    @property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names) if name}


@dataclass
class Search:
    """`missing` is what the closest row lacks."""

    missing: list[str]
    found: list[Header] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    hidden_sheets: tuple[str, ...] = ()


def title_key(title: Any) -> str:
    return values.folded(_HINT.sub("", values.clean(title)[:_LONGEST_TITLE]))


def day_first_hint(title: str) -> bool | None:
    """What `Fecha (dd/mm/aaaa)`, or the pattern alone, says of the dates under it."""
    pattern = DATE_PATTERN.search(title[:_LONGEST_TITLE])
    return {"dd": True, "mm": False}.get(pattern[0][:2].lower()) if pattern else None


def search(content: bytes, columns: Sequence[Column], limits: Limits) -> Search:
    names = {title_key(title): column.name for column in columns for title in (column.name, *column.aliases)}
    needed = [column for column in columns if column.required or column.header_required]
    result = Search([column.name for column in needed])
    for grid in source.grids(content, limits):
        result.sheets += [grid.sheet] if grid.sheet else []
        result.hidden_sheets = grid.hidden_sheets
        above: list[int] = []
        for number, cells in islice(grid.rows, HEADER_WITHIN_ROWS):
            titled = [names.get(title_key(cell)) for cell in cells[: source.MAX_COLUMNS * 10]]
            absent = [each.name for each in needed if not {each.name, *each.unless}.intersection(titled)]
            result.missing = min(result.missing, absent, key=len)
            if not absent:
                result.found.append(Header(grid, number, cells, titled, above))
                break
            above += [number] if any(map(values.clean, cells)) else []
    return result
