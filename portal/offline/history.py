"""Reads price history in the three layouts that people have it in."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path

from core.refusals import Refusal
from core.tables import source, values
from core.tables.columns import Column, Number
from core.tables.reader import HEADER_WITHIN_ROWS
from portal.offline import files

Series = dict[date, Decimal]


class NotPrices(Refusal):
    def __init__(self, path: Path) -> None:
        wanted = "a date column, and a close column or columns named after shares that have a fluctuation"
        super().__init__("not_prices", f"{path.name} has no prices: it needs {wanted}.")


def read_history(path: Path, known: Collection[str], notes: list[str]) -> dict[str, Series]:
    """By symbol. A file has a row per date and symbol, or one share, which its name gives, or a column per share."""
    titles = _header(path, known)
    history: dict[str, Series] = defaultdict(dict)
    if _has(titles, files.CLOSE):
        symbol = replace(files.SYMBOL, required=_has(titles, files.SYMBOL), default=_named_by(path, known))
        rows = files.read(path, (files.DATE, symbol, replace(files.CLOSE, header_required=True)))
        closes = [(row["symbol"], row["date"], row["close"]) for _number, row in rows]
        if not symbol.required and len(set(closes)) > len({day for _symbol, day, _close in closes}):
            raise Refusal("no_symbol", f"{path.name} has several closes for one date. Add a column named symbol.")
    else:
        symbols = [each for each in known if values.folded(each) in titles]
        columns = [Number(each, required=False, header_required=True, allow_zero=True) for each in symbols]
        rows = files.read(path, (files.DATE, *columns))
        closes = [(each, row["date"], row[each]) for _number, row in rows for each in symbols]
        taken = {*map(values.folded, (*symbols, files.DATE.name, *files.DATE.aliases))}
        if others := [title for folded, title in titles.items() if folded not in taken]:
            notes.append(f"{path.name}: these columns have no fluctuation and were skipped: {', '.join(others)}.")
    for name, day, close in closes:
        if close:
            history[name][day] = close
    return history


def _header(path: Path, known: Collection[str]) -> dict[str, str]:
    symbols = {values.folded(each) for each in known}
    for cells in _first_rows(path):
        titles = {values.folded(title): title for title in map(values.clean, cells) if title}
        if _has(titles, files.DATE) and (_has(titles, files.CLOSE) or symbols & titles.keys()):
            return titles
    raise NotPrices(path)


def _first_rows(path: Path) -> Iterator[list[object]]:
    try:
        for grid in source.grids(files.content(path), files.LIMITS):
            yield from (cells for _number, cells in islice(grid.rows, HEADER_WITHIN_ROWS))
    except Refusal as refusal:
        raise Refusal(refusal.code, f"{path.name}: {refusal}") from refusal


def _has(titles: Collection[str], column: Column) -> bool:
    return any(values.folded(name) in titles for name in (column.name, *column.aliases))


def _named_by(path: Path, known: Collection[str]) -> str:
    """The one known symbol among the words of a file's name, or else the one word in capitals, or the whole name."""
    words = re.split(r"[\W_]+", path.stem)
    found = {word.upper() for word in words if word.upper() in known} or set(filter(str.isupper, words))
    return found.pop() if len(found) == 1 else path.stem.upper()
