"""How often a price moved, in two business days, by more than its fluctuation."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from market.calendar import Calendar

HORIZON = 2
COVERAGE = Decimal("0.995")


class Outcome(NamedTuple):
    """`covering` is the least fluctuation that covers 99.5% of the moves. With no fluctuation, nothing is counted."""

    first: date
    last: date
    moves: int
    fluctuation: Decimal | None
    falls: int | None
    rises: int | None
    breach_rate: Decimal | None
    covering: Decimal
    worst: Decimal
    worst_on: date


def two_day_moves(closes: Mapping[date, Decimal], calendar: Calendar) -> dict[date, Decimal]:
    """By their last day. Counted on the calendar, not in rows, so that a gap never passes for two days."""
    starts = ((day, calendar.add(day, -HORIZON)) for day in sorted(closes) if calendar.is_business_day(day))
    return {day: closes[day] / closes[start] - 1 for day, start in starts if start in closes}


def outcome(moves: Mapping[date, Decimal], fluctuation: Decimal | None) -> Outcome:
    sizes = sorted(map(abs, moves.values()))
    worst_on = max(moves, key=lambda day: abs(moves[day]))
    falls = rises = rate = None
    if fluctuation is not None:
        falls = sum(move < -fluctuation for move in moves.values())
        rises = sum(move > fluctuation for move in moves.values())
        rate = round(Decimal(falls + rises) / len(moves), 6)
    covering, worst = round(sizes[ceil(COVERAGE * len(sizes)) - 1], 6), round(moves[worst_on], 6)
    return Outcome(min(moves), max(moves), len(moves), fluctuation, falls, rises, rate, covering, worst, worst_on)
