"""The bounds of what comes in. Within them, a product of a quantity and a price still fits a column of 64 bits."""

from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from core.refusals import Refusal

PRICE = 10**9
MULTIPLIER = 10**10
PESOS = 10**15  # any amount, and what one trade or one holding is worth at the close
EQUITY = 10**17
VOLATILITY = 5


def objection(value: Decimal | int, below: int, *, allow_zero: bool = False) -> str:
    if value < 0 or (value == 0 and not allow_zero):
        return _("This cannot be negative.") if allow_zero else _("This must be above zero.")
    return _("This must be below %(limit)s.") % {"limit": formats.number(below)} if value >= below else ""


def check(value: Decimal | int, below: int, field: str, *, allow_zero: bool = False) -> None:
    if message := objection(value, below, allow_zero=allow_zero):
        raise Refusal("invalid", message, field=field)
