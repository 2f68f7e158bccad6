"""Splits of whole shares (arts. 4.8.1.1(6), 4.8.1.2(6)), and who is owed a dividend (art. 4.4.3.24)."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

from core.money import round_pesos, share_out


class Resized(NamedTuple):
    """`odd` is the part of a share that was rounded away, and `cash` its value; negative if it was rounded up."""

    quantity: int
    odd: Fraction
    cash: int


def as_decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def shares_after(quantity: int, ratio: Fraction, at_least: int = 0) -> int:
    return max(at_least, floor(quantity * ratio))


def resize_side(quantities: Sequence[int], total: int, ratio: Fraction, price: Decimal) -> list[Resized]:
    """One side of a trade that now has `total` shares. Each fraction keeps one, and both sides get the same cash."""
    parts = share_out(total, quantities)
    while 0 in parts:
        parts[parts.index(max(parts))] -= 1
        parts[parts.index(0)] = 1
    odd = [before * ratio - after for before, after in zip(quantities, parts, strict=True)]
    cash = [round_pesos(as_decimal(each) * price) for each in odd]
    cash[-1] += round_pesos(as_decimal(sum(odd, Fraction(0))) * price) - sum(cash)
    return [Resized(*each) for each in zip(parts, odd, cash, strict=True)]


class Left(NamedTuple):
    """What a delay still owed after something happened to it on `day`."""

    day: date
    pending: int


def late_past(ex_date: date, quantity: int, history: Iterable[Left]) -> int:
    """Shares that had not come by the eve of the ex-date arrive without the dividend, however soon they do."""
    return min((each.pending for each in history if each.day < ex_date), default=quantity)
