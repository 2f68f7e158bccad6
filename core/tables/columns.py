"""The kinds of column that an importer declares."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core import formats
from core.tables import values
from core.tables.values import BadValue, Style


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    _: KW_ONLY
    required: bool = True
    # Leaving out the whole column would go unnoticed, although single cells may be empty.
    header_required: bool = False
    # Columns whose presence makes up for this one's absence.
    unless: tuple[str, ...] = ()
    default: Any = None

    def read(self, cell: Any, style: Style) -> Any:
        values.check_computed(cell)
        if values.clean(cell):
            return self.parse(cell, style)
        if self.required:
            raise BadValue(_("A value is required."))
        return self.default

    def parse(self, cell: Any, style: Style) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Text(Column):
    longest: int = 200
    default: Any = ""

    def parse(self, cell: Any, style: Style) -> str:
        return values.read_text(cell, self.longest)


@dataclass(frozen=True, kw_only=True)
class Code(Text):
    """An identifier. `width` restores the leading zeros that a spreadsheet drops from one made of digits."""

    longest: int = 40
    upper: bool = True
    width: int = 0

    def parse(self, cell: Any, style: Style) -> str:
        text = super().parse(cell, style)
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._:-]*", text):
            raise BadValue(_("A code has letters, digits, dots, colons, dashes and underscores only."))
        text = text.zfill(self.width) if text.isdigit() else text
        return text.upper() if self.upper else text


@dataclass(frozen=True, kw_only=True)
class Choice(Column):
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def parse(self, cell: Any, style: Style) -> str:
        return values.read_choice(cell, self.choices)


# The first word of each is how a Spanish template writes it. A repo's buyer and a borrower buy.
BUY_OR_SELL = {
    "buy": ("compra", "c", "b", "comprador", "adquirente", "receptor", "borrower"),
    "sell": ("venta", "v", "s", "vendedor", "enajenante", "originador", "lender"),
}
SIDE = Choice("side", ("punta", "lado", "sentido"), choices=BUY_OR_SELL)
YES_OR_NO = {"yes": ("sí", "true", "verdadero", "1", "x", "y", "s"), "no": ("false", "falso", "0", "n")}


@dataclass(frozen=True)
class Flag(Column):
    choices = YES_OR_NO

    def parse(self, cell: Any, style: Style) -> bool:
        return values.read_choice(cell, YES_OR_NO) == "yes"


@dataclass(frozen=True, kw_only=True)
class Number(Column):
    decimals: int = 6
    allow_zero: bool = False
    below: int = 10**10

    def parse(self, cell: Any, style: Style) -> Decimal | int:
        value = values.read_number(cell, style, whole=not self.decimals)
        if value < 0 or (value == 0 and not self.allow_zero):
            raise BadValue(_("This cannot be negative.") if self.allow_zero else _("This must be above zero."))
        if value >= self.below:
            raise BadValue(_("This must be below %(limit)s.") % {"limit": formats.number(self.below)})
        if value != round(value, self.decimals):
            if self.decimals:
                raise BadValue(_("At most %(limit)s decimals are allowed.") % {"limit": self.decimals})
            raise BadValue(_("This must be a whole number."))
        return value if self.decimals else int(value)


@dataclass(frozen=True)
class Date(Column):
    def parse(self, cell: Any, style: Style) -> date:
        return values.read_date(cell, style)


@dataclass(frozen=True)
class Time(Column):
    def parse(self, cell: Any, style: Style) -> time:
        return values.read_time(cell)
