"""Figures and times as people read them. Django's own localisation would also put separators in ids."""

from datetime import date, datetime
from decimal import Decimal

from django.utils.translation import get_language

from core.clock import BOGOTA

_SWAP_MARKS = str.maketrans(",.", ".,")


def number(value: int | Decimal, least_decimals: int = 0) -> str:
    """Every significant decimal is shown: a figure is never rounded for display."""
    whole, _, decimals = f"{Decimal(value):,f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least_decimals, "0")
    text = f"{whole}.{decimals}" if decimals else whole
    return text if (get_language() or "").startswith("en") else text.translate(_SWAP_MARKS)


def pesos(value: int | Decimal, least_decimals: int = 0) -> str:
    return f"{'-' if value < 0 else ''}$\N{NO-BREAK SPACE}{number(abs(Decimal(value)), least_decimals)}"


def price(value: Decimal) -> str:
    return pesos(value, 2)


def cents(value: Decimal) -> str:
    """A term of a sum whose total alone is rounded to the peso."""
    return pesos(round(value, 2), 2)


def percent(fraction: Decimal) -> str:
    return f"{number(fraction * 100)}\N{NO-BREAK SPACE}%"


def day(value: date) -> str:
    return value.isoformat()


def moment(value: datetime) -> str:
    return f"{value.astimezone(BOGOTA):%Y-%m-%d %H:%M}"
