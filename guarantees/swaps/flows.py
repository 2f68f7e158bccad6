"""Reduces any number of swaps to flows by date, whose discounted sum is their value. It is pure, and in floats."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from market.calendar import Calendar
from market.rates.compounding import YEAR, Fixings
from market.rates.schedule import modified_following
from market.rates.swap import Terms


class Stake(NamedTuple):
    owner: int  # the row that it adds to
    notional: int  # negative for the receiver of the fixed rate
    terms: Terms


class Flows(NamedTuple):
    """One entry for each flow."""

    owners: np.ndarray
    ordinals: np.ndarray  # of its date
    amounts: np.ndarray


class _Dates:
    """Tables of some whole years, so that the dates of a million periods are looked up at once."""

    def __init__(self, calendar: Calendar, first_year: int, last_year: int) -> None:
        self.first_year = first_year
        years = range(first_year, last_year + 2)
        self.month_starts = np.array([date(year, month, 1).toordinal() for year in years for month in range(1, 13)])
        self.origin = int(self.month_starts[0])
        days = map(date.fromordinal, range(self.origin, date(last_year + 1, 1, 1).toordinal()))
        self._moved = np.array([modified_following(day, calendar).toordinal() for day in days])

    def moved(self, ordinals: np.ndarray) -> np.ndarray:
        return self._moved[ordinals - self.origin]

    def month_of(self, ordinals: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.month_starts, ordinals, side="right") - 1

    def in_month(self, months: np.ndarray, days_past_first: np.ndarray) -> np.ndarray:
        """That day of each month, or its last one."""
        return np.minimum(self.month_starts[months] + days_past_first, self.month_starts[months + 1] - 1)


_dates = lru_cache(maxsize=8)(_Dates)


class _Periods(NamedTuple):
    swaps: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


def _periods(starts: np.ndarray, ends: np.ndarray, months: np.ndarray, calendar: Calendar) -> _Periods:
    """As `periods_of` gives them, swap after swap. `months` is 0 where there is one period."""
    first, last = (date.fromordinal(int(ordinal)).year for ordinal in (starts.min(), ends.max()))
    dates = _dates(calendar, first // 5 * 5, last // 5 * 5 + 4)
    first_months = dates.month_of(starts)
    days_past_first = starts - dates.month_starts[first_months]
    rolls = np.where(months > 0, (dates.month_of(ends) - first_months) // np.maximum(months, 1), 0)
    rolls -= dates.in_month(first_months + rolls * months, days_past_first) >= ends
    counts = rolls + 1
    swaps = np.repeat(np.arange(len(starts)), counts)
    lasts = np.cumsum(counts) - 1
    numbers = np.arange(len(swaps)) - np.repeat(lasts - rolls, counts)
    period_starts = dates.moved(dates.in_month(first_months[swaps] + numbers * months[swaps], days_past_first[swaps]))
    period_ends = np.roll(period_starts, -1)
    period_ends[lasts] = dates.moved(ends)
    return _Periods(swaps, period_starts, period_ends)


def flows_of(stakes: Sequence[Stake], tomorrow: date, fixings: Fixings, *, after: date | None = None) -> Flows:
    """Of the periods that end after `after`, which is `tomorrow` unless the coupon about to be paid should count.

    A floating period is worth its notional, grown so far, at its start, less the notional at its end. One period's
    end is the next one's start, so a swap comes to that first flow, its fixed coupons and its last notional.
    """
    if not stakes:
        return Flows(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))
    owners = np.array([stake.owner for stake in stakes])
    notionals = np.array([stake.notional for stake in stakes], dtype=float)
    rates = np.array([float(stake.terms.fixed_rate) for stake in stakes])
    periods = _periods(
        np.array([stake.terms.start.toordinal() for stake in stakes]),
        np.array([stake.terms.end.toordinal() for stake in stakes]),
        np.array([stake.terms.months or 0 for stake in stakes]),
        fixings.calendar,
    )
    to_come = periods.ends > (after or tomorrow).toordinal()
    swaps, starts, ends = (column[to_come] for column in periods)
    is_first = np.diff(swaps, prepend=-1) != 0
    is_last = np.diff(swaps, append=-1) != 0
    at_ends = -notionals[swaps] * (rates[swaps] * (ends - starts) / YEAR + is_last)
    running = swaps[is_first]
    grown = notionals[running] * _growths(starts[is_first], tomorrow, fixings)
    return Flows(
        np.concatenate([owners[running], owners[swaps]]),
        np.concatenate([np.maximum(starts[is_first], tomorrow.toordinal()), ends]),
        np.concatenate([grown, at_ends]),
    )


def _growths(starts: np.ndarray, tomorrow: date, fixings: Fixings) -> np.ndarray:
    distinct, places = np.unique(starts, return_inverse=True)
    return np.array([float(fixings.growth(date.fromordinal(int(start)), tomorrow)) for start in distinct])[places]


class Ladder(NamedTuple):
    """Flows by owner and date."""

    ordinals: np.ndarray
    amounts: np.ndarray  # a row for each owner, and a column for each date

    @classmethod
    def of(cls, flows: Flows, owners: int) -> "Ladder":
        ordinals, columns = dates_of(flows)
        cells = np.bincount(flows.owners * len(ordinals) + columns, flows.amounts, owners * len(ordinals))
        return cls(ordinals, cells.reshape(owners, len(ordinals)))


def dates_of(flows: Flows) -> tuple[np.ndarray, np.ndarray]:
    """The distinct dates, and each flow's place among them. They span few days, so counting beats sorting."""
    origin = flows.ordinals.min(initial=date.max.toordinal())
    offsets = flows.ordinals - origin
    is_used = np.bincount(offsets) > 0
    return np.flatnonzero(is_used) + origin, (np.cumsum(is_used) - 1)[offsets]
