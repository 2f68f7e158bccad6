"""Arithmetic on pesos. Money is `int` or `Decimal`, never a float."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

PESO = "COP"


def round_pesos(amount: Decimal) -> int:
    """Round to whole pesos, halves away from zero (art. 4.4.3.13)."""
    return int(amount.to_integral_value(ROUND_HALF_UP))


def share_out(total: int, weights: Sequence[int]) -> list[int]:
    """Split `total` in proportion to `weights` by largest remainder; ties go to the earlier weight."""
    whole = sum(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda index: -(total * weights[index] % whole))
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares
