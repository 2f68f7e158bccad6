"""A simultánea's two amounts, and the day on which durations are computed."""

from datetime import date, timedelta
from decimal import Decimal

from core.money import round_pesos
from market.calendar import Calendar

YEAR = 365
DAYS_BEFORE_MONTH_END = 2


def final_amount(initial: int, rate: Decimal, days: int) -> int:
    """At an effective yearly rate (assumed)."""
    return round_pesos(initial * (1 + rate) ** (Decimal(days) / YEAR))


def effective_rate(initial: int, final: int, days: int) -> Decimal | None:
    """A simultánea that returns on its own day has none."""
    return (Decimal(final) / initial) ** (Decimal(YEAR) / days) - 1 if initial and days else None


def is_in_proportion(initial: int, final: int, days: int, most_rate: Decimal, slack: Decimal) -> bool:
    """Neither amount exceeds the other by more than the largest rate and the slack (assumed)."""
    growth = (1 + most_rate) ** (Decimal(days) / YEAR) + slack
    return min(initial, final) > 0 and max(initial, final) <= min(initial, final) * growth


def next_month(day: date) -> date:
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1)


def duration_day(day: date, calendar: Calendar) -> date:
    """Of that month: two business days before its last one (art. 2.5.1.4)."""
    last = calendar.add(next_month(day), -1)
    return calendar.add(last, -DAYS_BEFORE_MONTH_END)
