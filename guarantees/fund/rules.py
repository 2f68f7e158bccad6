"""Stress risk, and the default fund that it sizes (arts. 1.6.2.9, 4.5.2.13, 4.5.3.6 to 4.5.3.8)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import ceil
from typing import NamedTuple

from core.money import share_out

# Each of four groups of shares rises or falls by its stress fluctuation.
EQUITY_SCENARIOS = tuple(product((1, -1), repeat=4))


class Share(NamedTuple):
    pro_rata: int
    additional: int
    required: int


def account_risk(loss: int, cover: int, is_clearers_own: bool) -> int:
    """Only the clearing member's own account can lower its risk."""
    return loss - cover if is_clearers_own else max(0, loss - cover)


def average_risk(daily: Sequence[int]) -> int:
    positive = [risk for risk in daily if risk > 0]
    return sum(positive) // len(positive) if positive else 0


def two_largest(averages: Mapping[int, int]) -> int:
    return sum(sorted(averages.values())[-2:])


def contributions(averages: Mapping[int, int], minimums: Mapping[int, int], floor: int, step: int) -> dict[int, Share]:
    """The fund is never below its floor (art. 4.5.3.8). What the minimums leave is shared by those above theirs.

    Where nobody has any risk, the minimums stand in for it (our reading).
    """
    size = max(two_largest(averages), floor)
    risks = averages if any(averages.values()) else {pk: max(least, 1) for pk, least in minimums.items()}
    total = sum(risks.values())
    pro_rata = {pk: Fraction(size * risks[pk], total) for pk in minimums}
    above = {pk: max(Fraction(0), pro_rata[pk] - minimums[pk]) for pk in minimums}
    missing, weight = max(0, size - sum(minimums.values())), sum(above.values())
    more = {pk: missing * above[pk] / weight if weight else Fraction(0) for pk in minimums}
    return {
        pk: Share(round(pro_rata[pk]), round(more[pk]), ceil((least + more[pk]) / step) * step)
        for pk, least in minimums.items()
    }


def apportion(value: int, required: Mapping[str, int], before: Mapping[str, int]) -> dict[str, int]:
    """One guarantee among the segments' funds (our reading of art. 1.7.2.10).

    Each keeps what it had. A loss of value falls on them pro rata, and new value fills them in their order.
    """
    parts = {segment: min(before.get(segment, 0), most) for segment, most in required.items()}
    spare = value - sum(parts.values())
    if spare < 0:
        return dict(zip(parts, share_out(value, list(parts.values())), strict=True))
    for segment, most in required.items():
        added = min(spare, most - parts[segment])
        parts[segment] += added
        spare -= added
    return parts
