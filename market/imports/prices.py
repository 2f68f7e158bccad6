"""Reads closing prices in the layouts that people download. The header tells which layout it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from core.tables.columns import Choice, Column, Date, Number
from core.tables.header import title_key
from core.tables.reader import UPLOAD_LIMITS, header_with, read_table
from core.tables.source import too_many_rows
from core.tables.values import Style, folded
from market.door.closes import TRM
from market.imports.rows import CLOSE, DATE, SYMBOL, Figure, is_no_value

LONGEST_SPAN_DAYS = 10  # Holy Week takes six


@dataclass(frozen=True, kw_only=True)
class Close(Number):
    """With `allow_zero`, as in a history, a close of zero is a day without trading."""

    def parse(self, cell: Any, style: Style) -> Any:
        return None if is_no_value(cell) else super().parse(cell, style) or None


PRICE = Close(
    CLOSE,
    ("price", "closing price", "cierre", "precio", "precio cierre", "precio de cierre", "último", "valor hoy"),
    required=False,  # the exchange leaves holidays empty
    header_required=True,
)
# The central bank's own titles for it.
DAILY_TRM = Close(
    "tasa de cambio representativa del mercado (TRM)",
    ("tasa representativa del mercado (TRM)", "tasa representativa del mercado"),
    required=False,
    header_required=True,
)
SPANS = (
    Date("vigenciadesde", ("valid from",)),
    Date("vigenciahasta", ("valid to",)),
    Number("valor", ("value", "trm")),
    Choice("unidad", ("unit",), choices={"COP": ()}, required=False),
)


def read_prices(content: bytes, stated: Style, symbol: str = "") -> list[Figure]:
    """`symbol` is for a file that names no instrument; without it, such a file's figures have none."""
    titles = {title_key(title) for title in header_with(content, [DATE])}

    def has(column: Column) -> bool:
        return any(title_key(title) in titles for title in (column.name, *column.aliases))

    if not has(PRICE) and header_with(content, SPANS[:1]):
        figures = _spans(content, stated, symbol or TRM)
    elif has(DAILY_TRM) and not has(PRICE):
        figures = _history(content, stated, DAILY_TRM, symbol or TRM)
    elif header_with(content, [DATE, SYMBOL]) or header_with(content, [SYMBOL, PRICE]):
        figures = _one_row_per_price(content, stated)
    elif not header_with(content, [DATE, PRICE]) and (shares := _share_titles(content)):
        figures = _one_column_per_share(content, stated, shares)
    else:
        figures = _history(content, stated, PRICE, symbol)
    found = list(islice(figures, UPLOAD_LIMITS.rows + 1))
    if len(found) > UPLOAD_LIMITS.rows:
        raise too_many_rows(UPLOAD_LIMITS)
    return found


def _history(content: bytes, stated: Style, close: Close, symbol: str) -> Iterator[Figure]:
    for number, row in read_table(content, [DATE, replace(close, allow_zero=True)], stated=stated):
        yield Figure(number, CLOSE, symbol, row["date"], row[close.name])


def _one_row_per_price(content: bytes, stated: Style) -> Iterator[Figure]:
    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if row[CLOSE] is not None and not row["symbol"]:
            yield "symbol", _("A value is required.")

    columns = [DATE, replace(SYMBOL, required=False, header_required=True), PRICE]
    for number, row in read_table(content, columns, check=check, stated=stated):
        yield Figure(number, CLOSE, row["symbol"], row["date"], row[CLOSE])


def _share_titles(content: bytes) -> list[str]:
    dates = {folded(title) for title in (DATE.name, *DATE.aliases)}
    return list(
        {
            folded(title): title for title in header_with(content, [DATE]) if title_key(title) not in {"", *dates}
        }.values()
    )


def _one_column_per_share(content: bytes, stated: Style, titles: list[str]) -> Iterator[Figure]:
    columns = [Close(title, required=False, header_required=True, allow_zero=True) for title in titles]
    for number, row in read_table(content, [DATE, *columns], stated=stated):
        for title in titles:
            yield Figure(number, CLOSE, title.upper(), row["date"], row[title])


def _spans(content: bytes, stated: Style, symbol: str) -> Iterator[Figure]:
    """The official USD/COP rate: one row holds from its first day to its last."""

    def days(row: dict[str, Any]) -> int:
        return (row["vigenciahasta"] - row["vigenciadesde"]).days + 1

    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if not 1 <= days(row) <= LONGEST_SPAN_DAYS:
            yield "vigenciahasta", _("A row spans from 1 to %(limit)s days.") % {"limit": LONGEST_SPAN_DAYS}

    for number, row in read_table(content, SPANS, check=check, stated=stated):
        for offset in range(days(row)):
            yield Figure(number, CLOSE, symbol, row["vigenciadesde"] + timedelta(offset), row["valor"])
