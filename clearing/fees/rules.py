"""The tables of art. 1.10.1.1 that are read by volume, term or hour."""

from collections.abc import Iterable, Sequence
from decimal import Decimal


def tiered(usual: Decimal, tiers: Iterable[tuple[Decimal, Decimal]], volume: Decimal) -> Decimal:
    """One fee applies to every contract: that of the highest bound that last month's `volume` passed."""
    passed = [(bound, fee) for bound, fee in tiers if volume > bound]
    return max(passed)[1] if passed else usual


def nearest_term(terms: Iterable[int], days: int) -> int:
    return min(sorted(terms), key=lambda term: abs(term - days))


def hours_begun(minutes: int) -> int:
    return -(-minutes // 60)


def hourly_fees(by_hour: Sequence[int], hours: int) -> list[int]:
    """The last fee holds for every later hour."""
    return [by_hour[min(hour, len(by_hour) - 1)] for hour in range(hours)]
