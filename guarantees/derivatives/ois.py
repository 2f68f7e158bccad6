"""Contracts on the overnight IBR, which trade by rate: each trade is a swap of one period whose buyer pays fixed.

The Circular gives only their risk parameters (art. 2.5.1.4), so these are the exchange's terms, as we read them.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cached_property

from market.calendar import Calendar
from market.rates.compounding import YEAR, Fixings, MissingFixing
from market.rates.ois import PERCENT, period_of

ONE = Decimal(1)


class Interest:
    """The floating interest that a peso of nominal is expected to earn, as seen on one day. It is not discounted."""

    def __init__(self, day: date, calendar: Calendar, read_fixings: Callable[[], Fixings]) -> None:
        self.day, self.calendar, self._read_fixings = day, calendar, read_fixings

    @cached_property
    def fixings(self) -> Fixings:
        return self._read_fixings()

    def to_come(self, expiry: date, close: Decimal) -> Decimal:
        """For a trade made today: the close is the fixed rate at which that is worth nothing."""
        return close / PERCENT * max(0, period_of(self.day, expiry, self.calendar).days) / YEAR

    def since(self, traded: date, expiry: date, close: Decimal) -> Decimal:
        """The overnight IBR compounded until today's trades would start, and the close from then on."""
        start, end = period_of(traded, expiry, self.calendar)
        known_until = min(period_of(self.day, expiry, self.calendar).start, end)
        if start >= known_until:
            return close / PERCENT * (end - start).days / YEAR
        try:
            growth = self.fixings.growth(start, known_until)
        except MissingFixing:  # with no IBR at all, the close is the best guess of it
            growth = ONE + close / PERCENT * (known_until - start).days / YEAR
        return growth * (ONE + self.to_come(expiry, close)) - ONE
