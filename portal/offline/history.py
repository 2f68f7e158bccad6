"""Reads price history in the three layouts that people have it in."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise
from pathlib import Path

from core.refusals import Refusal
from core.tables import source, values
from core.tables.columns import Column
from core.tables.header import title_key
from core.tables.reader import HEADER_WITHIN_ROWS
from market.imports.file_names import guess_symbol
from market.imports.prices import Close
from portal.offline import files

Series = dict[date, Decimal]
LEAP = Decimal(2)  # no fluctuation comes near a price that doubles or halves in a day


class NotPrices(Refusal):
    def __init__(self, path: Path) -> None:
        wanted = "a date column, and a close column or columns named after shares that have a fluctuation"
        super().__init__("not_prices", f"{path.name} has no prices: it needs {wanted}.")


def read_history(path: Path, known: Collection[str], notes: list[str], stated: str = "") -> dict[str, Series]:
    """By symbol. A file has a row per date and symbol, or a column per share, or is of one share.

    That one is `stated`, or else the file's name gives it.
    """
    titles = _header(path, known)
    history: dict[str, Series] = defaultdict(dict)
    if _has(titles, files.CLOSE):
        has_symbols = _has(titles, files.SYMBOL)
        default = "" if has_symbols else stated or _named_by(path, known)
        symbol = replace(files.SYMBOL, required=has_symbols, default=default)
        rows = files.read(path, (files.DATE, symbol, replace(files.CLOSE, header_required=True)))
        closes = [(row["symbol"], row["date"], row["close"]) for _number, row in rows]
        if not symbol.required and len(set(closes)) > len({day for _symbol, day, _close in closes}):
            raise Refusal("no_symbol", f"{path.name} has several closes for one date. Add a column named symbol.")
    else:
        symbols = [each for each in known if values.folded(each) in titles]
        columns = [Close(each, required=False, header_required=True, allow_zero=True) for each in symbols]
        rows = files.read(path, (files.DATE, *columns))
        closes = [(each, row["date"], row[each]) for _number, row in rows for each in symbols]
        taken = {*map(values.folded, (*symbols, files.DATE.name, *files.DATE.aliases))}
        if others := [title for folded, title in titles.items() if folded not in taken]:
            notes.append(f"{path.name}: these columns have no fluctuation and were skipped: {', '.join(others)}.")
    for name, day, close in closes:
        if close:
            history[name][day] = close
    notes += (note for name, series in history.items() for note in _leaps(path, name, series))
    return history


def _leaps(path: Path, symbol: str, series: Series) -> Iterator[str]:
    for before, day in pairwise(sorted(series)):
        if not 1 / LEAP < series[day] / series[before] < LEAP:
            step = f"{symbol} goes from {series[before]:,} to {series[day]:,} on {day}"
            yield f"{path.name}: {step}. That is counted as a move, but may be a split or another company's price."


def _header(path: Path, known: Collection[str]) -> dict[str, str]:
    symbols = {values.folded(each) for each in known}
    for cells in _first_rows(path):
        titles = {title_key(title): title for title in map(values.clean, cells) if title}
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
    """The known symbol that a file's name states, or else its one word in capitals, or the whole name."""
    guess = guess_symbol(path.name, dict.fromkeys(known, ""))
    if guess and not guess.is_stated:
        how = f'Confirm that with --symbol "{path.name}={guess.symbol}", or give another symbol.'
        raise Refusal("confirm_symbol", f"From its name, {path.name} may be about {guess.symbol}. {how}")
    if guess:
        return guess.symbol
    capitals = set(filter(str.isupper, re.split(r"[\W_]+", path.stem)))
    return capitals.pop() if len(capitals) == 1 else path.stem.upper()
