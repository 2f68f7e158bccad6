"""Who goes short, and what a delay costs (arts. 4.4.3.20, 4.4.3.34, 4.4.3.36, 4.6.1.x, 4.6.3.1)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from clearing.trades.rules import value_at_price_of
from core.money import round_pesos
from core.moved import forward


def pairs(sellers: Sequence[int], buyers: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Matches what sellers owe with what buyers lack, in order: the two indexes and the quantity."""
    lacking, buyer = list(buyers), 0
    for seller, owed in enumerate(sellers):
        while owed:
            quantity = min(owed, lacking[buyer])
            if quantity:
                yield seller, buyer, quantity
            owed, lacking[buyer] = owed - quantity, lacking[buyer] - quantity
            buyer += not lacking[buyer]


def refund(pending: int, *instructions: tuple[int, int]) -> int:
    """Stage 6: at the lesser price of the pair's instructions, each given as its quantity and cash."""
    return round_pesos(min(value_at_price_of(pending, *each) for each in instructions))


def raised_close(close: Decimal, fluctuation: Decimal, cap: Decimal) -> Decimal:
    return close * (1 + min(cap, fluctuation))


forward(
    __name__,
    {
        "clearing.arrears.rules": "YEAR MEASURE_DAYS OCCASIONS_FOR_A_MEASURE interest friday_of_next_week",
        "clearing.trades.rules": "value_at_price_of",
        "clearing.released": "penalty_rate",
    },
)
