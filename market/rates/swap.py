"""What a close makes of one swap: its value, variation, coupon and price alignment (art. 5.4.3.2)."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from market.calendar import Calendar
from market.rates.compounding import Fixings, coupon, price_alignment
from market.rates.discounting import ZERO, UnitValue, ZeroCurve, unit_value
from market.rates.schedule import Period, add_months, modified_following, periods_of

RATE_DECIMALS = 10
MOST_NOTIONAL, MOST_MONTHS = 10**13, 1_000
Schedule = tuple[dt.date, dt.date, int | None]


class Terms(NamedTuple):
    date: dt.date  # of the trade
    notional: int
    fixed_rate: Decimal
    start: dt.date
    end: dt.date
    months: int | None
    ends_on: dt.date | None = None  # the close at which it ends by agreement
    final_value: int | None = None  # which then replaces its value

    @property
    def schedule(self) -> Schedule:
        return self.start, self.end, self.months


def has_valid_term(terms: Terms, longest_months: int, calendar: Calendar) -> bool:
    """It ends after its start and its trade, and neither end is further from the trade than the longest term."""
    earliest, latest = (add_months(terms.date, sign * longest_months) for sign in (-1, 1))
    if not earliest <= terms.start < terms.end <= latest:
        return False
    start, end = (modified_following(day, calendar) for day in (terms.start, terms.end))
    return end > max(start, terms.date)


class Holding(NamedTuple):
    """A part of one side: `notional` of the swap's `whole`, after the `offset` that the parts before it have."""

    sign: int  # 1 for the payer of the fixed rate, and −1 for its receiver
    notional: int
    offset: int
    whole: int

    def share(self, amount: int) -> int:
        """Of what the payer gets on the whole swap. The parts of a side add up to it exactly."""
        until, before = (abs(amount) * part // self.whole for part in (self.offset + self.notional, self.offset))
        return self.sign * (until - before if amount > 0 else before - until)


class LastMark(NamedTuple):
    day: dt.date
    value: int
    periods_paid: int


class Mark(NamedTuple):
    """For the payer of the fixed rate."""

    value: int
    variation: int
    coupon: int
    price_alignment: int
    rate: Decimal
    days: int
    first_period: int
    periods_paid: int

    @property
    def result(self) -> int:
        """What it has gained since its last close."""
        return self.variation + self.coupon


class Closing:
    """Values swaps at the close of the curve's day. Swaps with the same dates share the work."""

    def __init__(self, curve: ZeroCurve, fixings: Fixings) -> None:
        self.curve = curve
        self.fixings = fixings
        self.day = curve.day
        self.tomorrow = fixings.calendar.add(self.day, 1)
        self._periods: dict[Schedule, list[Period]] = {}
        self._values: dict[Schedule, UnitValue] = {}
        self._rates: dict[dt.date, Decimal] = {}

    def periods(self, terms: Terms) -> list[Period]:
        if terms.schedule not in self._periods:
            self._periods[terms.schedule] = periods_of(*terms.schedule, self.fixings.calendar)
        return self._periods[terms.schedule]

    def unit_value(self, terms: Terms) -> UnitValue:
        if terms.schedule not in self._values:
            self._values[terms.schedule] = unit_value(self.periods(terms), self.tomorrow, self.fixings, self.curve)
        return self._values[terms.schedule]

    def is_terminated(self, terms: Terms) -> bool:
        return terms.ends_on is not None and terms.ends_on <= self.day

    def has_matured(self, terms: Terms) -> bool:
        return self.periods(terms)[-1].end <= self.tomorrow

    def mark(self, terms: Terms, last: LastMark | None) -> Mark:
        """It catches up with any close that was missed. Periods that ended by the trade's date pay nothing."""
        periods = self.periods(terms)
        first = last.periods_paid if last else sum(period.end <= terms.date for period in periods)
        due = [period for period in periods[first:] if period.end <= self.tomorrow]
        if terms.final_value is not None and self.is_terminated(terms):
            value = terms.final_value
        else:
            value = self.unit_value(terms).pesos(terms.notional, terms.fixed_rate)
        previous = last.value if last else 0
        rate, days = (self._rate_since(last.day), (self.day - last.day).days) if last else (ZERO, 0)
        return Mark(
            value=value,
            variation=value - previous,
            coupon=sum(coupon(terms.notional, terms.fixed_rate, period, self.fixings) for period in due),
            price_alignment=price_alignment(previous, rate, days),
            rate=rate,
            days=days,
            first_period=first,
            periods_paid=first + len(due),
        )

    def _rate_since(self, day: dt.date) -> Decimal:
        """That day's overnight IBR or, after a missed close, the mean of those since, by their days."""
        if day not in self._rates:
            calendar = self.fixings.calendar
            nights = [(day + dt.timedelta(days=offset)) for offset in range((self.day - day).days)]
            rates = [self.fixings.on(calendar.on_or_before(night)) for night in nights]
            self._rates[day] = round(sum(rates, ZERO) / len(rates), RATE_DECIMALS) if rates else ZERO
        return self._rates[day]
