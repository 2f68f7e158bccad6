"""Reads CRCC's tables of haircuts and of fluctuations, as its bulletins print them."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.tables import values
from core.tables.columns import Choice, Column, Date
from core.tables.reader import UNSTATED, header_with, read_table
from core.tables.readings import Reading
from core.tables.values import BadValue, Style
from market.definitions import PRODUCT_FLUCTUATIONS
from market.imports.rows import SYMBOL, Figure, without_repeats

HAIRCUTS, FLUCTUATIONS = "haircuts", "fluctuations"
KINDS = {HAIRCUTS: gettext_lazy("Haircuts by asset"), FLUCTUATIONS: gettext_lazy("Fluctuations by product")}
HAIRCUT, FLUCTUATION = "haircut", "fluctuation"
LABELS = {
    HAIRCUT: gettext_lazy("Haircut"),
    FLUCTUATION: gettext_lazy("Fluctuation: cash trades"),
    "fluctuation_repo": gettext_lazy("Fluctuation: repos"),
    "fluctuation_ttv": gettext_lazy("Fluctuation: loans"),
}
PLACES = 10


@dataclass(frozen=True, kw_only=True)
class Percentage(Column):
    """`14.6%`, or the fraction that a spreadsheet stores for it; so a bare 1 is 100%."""

    allow_zero: bool = False

    def parse(self, cell: Any, style: Style) -> Decimal:
        text = values.clean(cell)
        # None runs into thousands, so any mark is the decimal one.
        value = values.read_number(cell, Style(decimal_mark="," if "," in text else "."))
        if value > 1 and not text.endswith("%"):
            raise BadValue(
                _("It is not clear whether this is a fraction or a percentage. Write it with its percent sign.")
            )
        if not 0 <= value <= 1:
            raise BadValue(_("This lies between zero and one hundred percent."))
        if not (value or self.allow_zero):
            raise BadValue(_("This must be above zero."))
        return round(value, PLACES).normalize()


ASSET = replace(SYMBOL, aliases=(*SYMBOL.aliases, "activo", "acción", "título", "asset"))
SINCE = Date("date", ("fecha", "effective from", "vigente desde"), required=False)
HAIRCUT_COLUMN = Percentage(HAIRCUT, ("haircuts", "recorte", "descuento"), allow_zero=True)
FLUCTUATION_COLUMN = Percentage(FLUCTUATION, ("fluctuación", "fluctuación total"))
_PRODUCT_NAMES = ("producto", "operación", "tipo de operación")


class Table(NamedTuple):
    figures: list[Figure]
    reading: Reading


def _product_column() -> Choice:
    """A product with no fluctuation of its own sets that of cash trades."""
    own = {code: (f"{code}s",) for code in PRODUCT_FLUCTUATIONS}
    return Choice("product", _PRODUCT_NAMES, choices={"cash": ("contado", "spot"), **own})


def is_risk_table(kind: str, content: bytes) -> bool:
    """A table of fluctuations that names no product is an ordinary market file."""
    return kind == HAIRCUTS or (kind == FLUCTUATIONS and bool(header_with(content, [ASSET, _product_column()])))


def read_risk_table(kind: str, content: bytes, since: date, stated: Style = UNSTATED) -> Table:
    """Rows with no date of their own apply from `since`."""
    is_haircuts = kind == HAIRCUTS
    columns = (HAIRCUT_COLUMN,) if is_haircuts else (_product_column(), FLUCTUATION_COLUMN)
    rows = read_table(content, (ASSET, *columns, SINCE), stated=stated)
    figures = []
    for number, row in rows:
        name = HAIRCUT if is_haircuts else PRODUCT_FLUCTUATIONS.get(row["product"], FLUCTUATION)
        figures.append(Figure(number, name, row["symbol"], row["date"] or since, row[columns[-1].name]))
    return Table(without_repeats(figures), rows.reading)
