"""The overnight IBR compounded over a period, and the coupon that it pays (art. 5.4.3.2(4))."""

from bisect import bisect_right
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from core.money import round_pesos
from market.calendar import Calendar
from market.rates.schedule import Period

YEAR = 360
ONE = Decimal(1)


class MissingFixing(LookupError):
    def __init__(self, day: date) -> None:
        super().__init__(f"No overnight IBR for {day}")
        self.day = day


class Fixings:
    """The nominal overnight IBR by day. For an estimate, `carries` lets the last one stand in for a missing one."""

    def __init__(self, rates: Mapping[date, Decimal], calendar: Calendar, *, carries: bool = False) -> None:
        self.rates = rates
        self.calendar = calendar
        self.carries = carries
        self._days = sorted(rates)
        self._growths: dict[tuple[date, date], Decimal] = {}

    def on(self, day: date) -> Decimal:
        if day in self.rates:
            return self.rates[day]
        earlier = bisect_right(self._days, day)
        if not (self.carries and earlier):
            raise MissingFixing(day)
        return self.rates[self._days[earlier - 1]]

    def growth(self, start: date, until: date) -> Decimal:
        """Π (1 + IBR × days to the next business day / 360), from `start` up to, but without, `until`."""
        if (start, until) not in self._growths:
            growth, day = ONE, start
            while day < until:
                following = self.calendar.add(day, 1)
                growth *= ONE + self.on(day) * (following - day).days / YEAR
                day = following
            self._growths[start, until] = growth
        return self._growths[start, until]


def floating_amount(notional: int, period: Period, fixings: Fixings) -> int:
    return round_pesos(notional * (fixings.growth(*period) - ONE))


def fixed_amount(notional: int, rate: Decimal, period: Period) -> int:
    return round_pesos(notional * rate * period.days / YEAR)


def coupon(notional: int, rate: Decimal, period: Period, fixings: Fixings) -> int:
    """What the payer of the fixed rate receives."""
    return floating_amount(notional, period, fixings) - fixed_amount(notional, rate, period)


def price_alignment(previous_value: int, rate: Decimal, days: int) -> int:
    """Whoever has been paid a swap's value pays the overnight interest on it (art. 5.4.3.2(3))."""
    return -round_pesos(previous_value * rate * days / YEAR)
