"""The overnight investment of cash collateral (arts. 1.6.5.13, 1.6.5.14)."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class Offer(NamedTuple):
    bidder: int
    rate: Decimal
    amount: int


def award(total: int, offers: Sequence[Offer], share: Decimal, least_cap: int) -> list[int]:
    """Best rate first, then order of arrival. Our reading: the cap of 25% is never below `least_cap`."""
    cap, left, awarded = max(int(total * share), least_cap), total, [0] * len(offers)
    taken: Counter[int] = Counter()
    for index in sorted(range(len(offers)), key=lambda index: -offers[index].rate):
        offer = offers[index]
        awarded[index] = min(offer.amount, left, cap - taken[offer.bidder])
        taken[offer.bidder] += awarded[index]
        left -= awarded[index]
    return awarded


def interest(amount: int, rate: Decimal, days: int) -> int:
    """Without the cents."""
    return int(amount * rate * days / 360)
