"""The periods of an overnight indexed swap. The Circular's text lacks them, so this is the market's usual method."""

from calendar import monthrange
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from market.calendar import Calendar

SPOT_DAYS = 2  # business days from a trade to its usual start
LONGEST_SINGLE_PERIOD = 18  # months
QUARTER = 3


class Period(NamedTuple):
    """Both dates are business days, and it pays on its end."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days


def add_months(day: date, months: int) -> date:
    """The same day of the month, or the last one of a shorter month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def modified_following(day: date, calendar: Calendar) -> date:
    """The next business day, or the previous one where that would change the month."""
    if calendar.is_business_day(day):
        return day
    following = calendar.add(day, 1)
    return following if following.month == day.month else calendar.add(day, -1)


def periods_of(start: date, end: date, months: int | None, calendar: Calendar) -> list[Period]:
    """They roll forward from the unmoved start, so only the last can be short. With no `months` there is one."""
    dates = [start]
    while months and (rolled := add_months(start, months * len(dates))) < end:
        dates.append(rolled)
    moved = [modified_following(day, calendar) for day in (*dates, end)]
    return [Period(*ends) for ends in pairwise(moved)]


def usual_months(term_in_months: int) -> int | None:
    """One period up to 18 months, and quarters beyond."""
    return None if term_in_months <= LONGEST_SINGLE_PERIOD else QUARTER


def usual_periods(traded_on: date, term_in_months: int, calendar: Calendar) -> list[Period]:
    """Of the swap that the market quotes for a term."""
    start = calendar.add(traded_on, SPOT_DAYS)
    return periods_of(start, add_months(start, term_in_months), usual_months(term_in_months), calendar)
