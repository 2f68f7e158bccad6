"""Reads the closes of TES, as clean prices or as yields: the Finance Ministry's table, or a day's trades."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core import formats
from core.tables.columns import Date, Time
from core.tables.reader import MalformedFile, Problem, Row, header_with, read_table
from core.tables.values import Style
from market.bonds.rules import Bond
from market.imports.prices import PRICE, Close
from market.imports.rates import Rate
from market.imports.rows import CLOSE, DATE, SYMBOL, Figure
from market.models import Instrument

PRICE_PLACES = 6
MOST_DISAGREEMENT = Decimal("0.05")  # per 100, between two prices of one row; rounding leaves far less

CLEAN = Close("clean_price", ("precio_limpio",), required=False)
DIRTY = Close("dirty_price", ("precio_sucio",), required=False)
YIELD = Rate("yield", ("tasa_negociacion", "tasa de negociación"), required=False)
PERCENT_YIELD = Rate("tir", required=False, in_percent=True)
COLUMNS = (
    DATE,
    SYMBOL,
    replace(CLEAN, aliases=(*CLEAN.aliases, PRICE.name, *PRICE.aliases)),
    DIRTY,
    YIELD,
    PERCENT_YIELD,
    Time("time", ("hora",), required=False),
    Rate("coupon", ("cupón",), required=False, allow_zero=True),
    Date("maturity", ("fecha_vencimiento", "vencimiento"), required=False),
)


class _BadRow(Exception):
    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


def is_of_bonds(content: bytes) -> bool:
    marks = (replace(each, header_required=True) for each in (CLEAN, DIRTY, YIELD, PERCENT_YIELD))
    return any(header_with(content, [SYMBOL, mark]) for mark in marks)


def read_bond_closes(content: bytes, stated: Style) -> list[Figure]:
    """Of a bond's trades of one day, the last is its close."""
    rows = _last_of_each_day(read_table(content, COLUMNS, stated=stated, commas_mean_plain=True))
    listed = Instrument.objects.in_bulk({row.values["symbol"] for row in rows}, field_name="symbol")
    figures, problems = [], []
    for number, values in rows:
        try:
            close = _close_of(values, listed.get(values["symbol"]))
        except _BadRow as bad:
            problems.append(Problem(number, bad.column, str(values[bad.column]), str(bad)))
        else:
            figures.append(Figure(number, CLOSE, values["symbol"], values["date"], close))
    if problems:
        raise MalformedFile(problems)
    return figures


def _last_of_each_day(rows: list[Row]) -> list[Row]:
    """Rows with no hour all stay, so that two that disagree are refused."""
    timed = sorted((row for row in rows if row.values["time"]), key=lambda row: row.values["time"])
    last = {(row.values["symbol"], row.values["date"]): row for row in timed}
    return [*(row for row in rows if not row.values["time"]), *last.values()]


def _close_of(row: dict[str, Any], instrument: Instrument | None) -> Decimal | None:
    given = {column.name: row[column.name] for column in (CLEAN, DIRTY, YIELD, PERCENT_YIELD) if row[column.name]}
    if not given or instrument is None:  # the caller refuses or skips an unknown one
        return next(iter(given.values()), None)
    if instrument.bond is None:
        if instrument.kind == Instrument.Kind.TES and CLEAN.name in given:
            return given[CLEAN.name]
        raise _BadRow("symbol", _("This is not a TES that is listed with its coupon and maturity."))
    _check_terms(row, instrument.bond)
    cleans = {name: _clean(instrument.bond, row["date"], name, value) for name, value in given.items()}
    close = next(iter(cleans.values()))
    for name, other in cleans.items():
        if abs(other - close) > MOST_DISAGREEMENT:
            message = _("This gives a clean price of %(other)s, and the row's is %(close)s.")
            raise _BadRow(name, message % {"other": formats.number(round(other, 3)), "close": formats.number(close)})
    return close


def _check_terms(row: dict[str, Any], bond: Bond) -> None:
    terms = (("coupon", bond.rate, formats.percent(bond.rate)), ("maturity", bond.maturity, str(bond.maturity)))
    for column, listed, words in terms:
        if row[column] not in (None, listed):
            raise _BadRow(column, _("The bond is listed with another value: %(value)s.") % {"value": words})
    if row["date"] >= bond.maturity:
        raise _BadRow("date", _("The bond matured on %(day)s.") % {"day": bond.maturity})


def _clean(bond: Bond, day: date, column: str, value: Decimal) -> Decimal:
    if column == CLEAN.name:
        return value
    if column == DIRTY.name:
        return value - bond.accrued(day)
    return round(bond.clean_price(day, value), PRICE_PLACES)
