"""The extraordinary guarantee after a sharp price move (art. 4.5.3.2)."""

from collections.abc import Iterable
from decimal import Decimal


def is_triggered(last: Decimal, close: Decimal, call_fluctuation: Decimal) -> bool:
    return abs(last - close) >= call_fluctuation * close


def call_amount(simulated_risks: Iterable[int], excess: int) -> int:
    """Only the accounts whose simulated risk (RS) is negative count, less the member's own guarantees."""
    return max(0, -(excess + sum(risk for risk in simulated_risks if risk < 0)))
