"""Reads rates and fluctuations, which are kept as fractions however the file writes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.tables import values
from core.tables.columns import Choice, Date, Number
from core.tables.header import title_key
from core.tables.reader import header_with, read_table
from core.tables.values import BadValue, Style
from market.definitions import DEFINITIONS, PRODUCT_FLUCTUATIONS
from market.imports.rows import DATE, SYMBOL, Figure, is_no_value

# In a column of percentages, anything less is more likely a fraction, as a spreadsheet stores 4.108%.
LEAST_BARE_PERCENTAGE = Decimal("0.5")


def _unclear_scale() -> str:
    return _("It is not clear whether this is a fraction or a percentage. Write it with its percent sign.")


@dataclass(frozen=True, kw_only=True)
class Rate(Number):
    """Without a % sign, a cell is a percentage if the header says so, and otherwise a fraction."""

    decimals: int = 10
    in_percent: bool = False

    def parse(self, cell: Any, style: Style) -> Decimal:
        text = values.clean(cell)
        # No rate runs into thousands, so the mark in 4,108 is the decimal one.
        value = Decimal(super().parse(cell, Style(decimal_mark="," if "," in text else ".")))
        if text.endswith("%"):
            return value
        if (value < LEAST_BARE_PERCENTAGE) if self.in_percent else (value >= 1):
            raise BadValue(_unclear_scale())
        return value / 100 if self.in_percent else value


@dataclass(frozen=True, kw_only=True)
class TermRate(Rate):
    """One term of the central bank's download. The longer terms began later, and are empty before."""

    required: bool = False
    header_required: bool = True
    in_percent: bool = True

    def read(self, cell: Any, style: Style) -> Any:
        return None if is_no_value(cell) else super().read(cell, style)


# The Circular's formulas take the nominal rate, not the effective one beside it.
IBR = Rate("IBR_nominal_porc", ("IBR nominal", "tasa nominal"), in_percent=True)
_TERM_TITLES = {
    "ibr_overnight": "overnight",
    "ibr_1m": "a 1 mes",
    "ibr_3m": "a 3 meses",
    "ibr_6m": "a 6 meses",
    "ibr_12m": "a 12 meses",
}
TERMS = tuple(
    TermRate(name, (f"Indicador Bancario de Referencia (IBR) {term}, nominal", f"IBR {term}, nominal"))
    for name, term in _TERM_TITLES.items()
)
NAMES = {
    **{name: () for name in DEFINITIONS if name.startswith("ibr_")},
    "usury": ("usura",),
    "uvr": (),
    "smmlv": ("salario mínimo",),
}
NAMED = (DATE, Choice("name", ("nombre",), choices=NAMES), Number("value", ("valor",), decimals=10, allow_zero=True))
FLUCTUATIONS = (
    SYMBOL,
    Choice(
        "product",
        ("producto",),
        required=False,
        choices={"cash": ("contado",), **dict.fromkeys(PRODUCT_FLUCTUATIONS, ())},
    ),
    Rate("fluctuation", ("fluctuación", "fluctuación total")),
    Date("date", ("fecha", "effective from", "vigente desde"), required=False),
)
# The central bank's file does not name its term, but states each row's days: a weekend and holidays at most.
TERM = Number("Plazo real (días calendario)", decimals=0, required=False)
LONGEST_NIGHT_DAYS = 7


def read_rates(content: bytes, stated: Style) -> list[Figure]:
    if header_with(content, [IBR]):
        rows = read_table(content, [DATE, IBR, TERM], check=_check_overnight, stated=stated)
        return [Figure(number, "ibr_overnight", "", row["date"], row[IBR.name]) for number, row in rows]
    titles = {title_key(title) for title in header_with(content, [DATE])}
    if terms := [term for term in TERMS if titles.intersection(map(title_key, term.aliases))]:
        rows = read_table(content, [DATE, *terms], stated=stated)
        return [Figure(number, term.name, "", row["date"], row[term.name]) for number, row in rows for term in terms]
    rows = read_table(content, NAMED, check=_check_scale, stated=stated)
    return [Figure(number, row["name"], "", row["date"], row["value"]) for number, row in rows]


def _check_overnight(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if (row[TERM.name] or 0) > LONGEST_NIGHT_DAYS:
        yield TERM.name, _("This is not the overnight rate. Load other terms with the columns date, name and value.")


def _check_scale(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if row["name"] not in ("smmlv", "uvr") and row["value"] >= 1:
        yield "value", _unclear_scale()


def read_fluctuations(content: bytes, stated: Style, since: date) -> list[Figure]:
    return [
        Figure(
            number,
            PRODUCT_FLUCTUATIONS.get(row["product"], "fluctuation"),
            row["symbol"],
            row["date"] or since,
            row["fluctuation"],
        )
        for number, row in read_table(content, FLUCTUATIONS, stated=stated)
    ]
