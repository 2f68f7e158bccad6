"""The prices at which a group's futures are margined after a sharp move (art. 2.5.1.5(1))."""

from collections.abc import Mapping
from decimal import Decimal

LEAST_PRICE = Decimal("0.000001")


def by_the_same_pesos(closes: Mapping[int, Decimal], close: Decimal, last: Decimal) -> dict[int, Decimal]:
    """After the underlying, or after the first expiry when no other has traded."""
    return {pk: max(LEAST_PRICE, round(each + last - close, 6)) for pk, each in closes.items()}


def in_proportion(closes: Mapping[int, Decimal], close: Decimal, last: Decimal) -> dict[int, Decimal]:
    return {pk: max(LEAST_PRICE, round(each * last / close, 6)) for pk, each in closes.items()}
