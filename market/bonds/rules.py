"""The arithmetic of a TES, by the market's conventions. Prices are per 100 of nominal, and rates are fractions."""

import re
from calendar import isleap
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import NamedTuple

from core.money import round_pesos

PAR = Decimal(100)
YEAR = 365
ACCRUED_PLACES = Decimal("0.0001")
UVR_PREFIX = "TUVT"
TICKER = re.compile(r"T[A-Z]{3}\d{2}(?P<day>\d{2})(?P<month>\d{2})(?P<year>\d{2})")
LEAST_YIELD, MOST_YIELD = Decimal("-0.5"), Decimal(5)
DURATION_PLACES = 4
YIELD_PRECISION = Decimal("1e-12")


class NoYield(ValueError):
    """The bond has matured, or no yield within bounds gives the price."""


class Flow(NamedTuple):
    day: date
    amount: Decimal


def maturity_in(ticker: str) -> date | None:
    """`TFIT05220829` ends on 2029-08-22."""
    found = TICKER.fullmatch(ticker)
    try:
        return date(2000 + int(found["year"]), int(found["month"]), int(found["day"])) if found else None
    except ValueError:
        return None


def is_in_uvr(ticker: str) -> bool:
    return ticker.startswith(UVR_PREFIX)


def days_without_leaps(start: date, end: date) -> int:
    """Calendar days, less each 29 February."""
    leap_days = [date(year, 2, 29) for year in range(start.year, end.year + 1) if isleap(year)]
    return (end - start).days - sum(start < day <= end for day in leap_days)


def amount_of(nominal: int, price: Decimal, unit: Decimal = Decimal(1)) -> int:
    """In pesos, at a dirty price or of a coupon. `unit` is the UVR for a bond in UVR."""
    return round_pesos(nominal * price * unit / PAR)


@dataclass(frozen=True)
class Bond:
    """Its coupon falls on each anniversary of its maturity, whatever the holidays."""

    rate: Decimal
    maturity: date

    @property
    def coupon(self) -> Decimal:
        return self.rate * PAR

    def _anniversary(self, year: int) -> date:
        lacks_the_day = (self.maturity.month, self.maturity.day) == (2, 29) and not isleap(year)
        return date(year, 2, 28) if lacks_the_day else self.maturity.replace(year=year)

    def coupon_dates(self, after: date, through: date = date.max) -> list[date]:
        dates = map(self._anniversary, range(after.year, min(through, self.maturity).year + 1))
        return [day for day in dates if after < day <= through]

    def last_coupon(self, settlement: date) -> date:
        this_year = self._anniversary(settlement.year)
        return this_year if this_year <= settlement else self._anniversary(settlement.year - 1)

    def flows(self, settlement: date) -> list[Flow]:
        """A coupon that falls on the settlement date is the seller's."""
        dates = self.coupon_dates(settlement)
        return [Flow(day, self.coupon + PAR if day == self.maturity else self.coupon) for day in dates]

    def accrued(self, settlement: date) -> Decimal:
        if settlement >= self.maturity:
            return Decimal(0)
        days = days_without_leaps(self.last_coupon(settlement), settlement)
        return (self.coupon * days / YEAR).quantize(ACCRUED_PLACES, ROUND_HALF_UP)

    def _discounted(self, settlement: date, rate: Decimal) -> list[tuple[Decimal, Decimal]]:
        """Each flow's years and present value."""
        if settlement >= self.maturity:
            raise NoYield(f"The bond matured on {self.maturity}.")
        force, discounted = (1 + rate).ln(), []
        for day, amount in self.flows(settlement):
            years = Decimal(days_without_leaps(settlement, day)) / YEAR
            discounted.append((years, amount * (-force * years).exp()))
        return discounted

    def dirty_price(self, settlement: date, rate: Decimal) -> Decimal:
        return sum((value for _years, value in self._discounted(settlement, rate)), Decimal(0))

    def clean_price(self, settlement: date, rate: Decimal) -> Decimal:
        return self.dirty_price(settlement, rate) - self.accrued(settlement)

    def duration(self, settlement: date, rate: Decimal) -> Decimal:
        """Macaulay's, in years."""
        flows = self._discounted(settlement, rate)
        return sum((years * value for years, value in flows), Decimal(0)) / sum(value for _years, value in flows)

    def modified_duration(self, settlement: date, rate: Decimal) -> Decimal:
        return self.duration(settlement, rate) / (1 + rate)

    def yield_at(self, settlement: date, clean: Decimal) -> Decimal:
        """Newton's method on the logarithms of price and of 1 + yield, where the curve is convex and nearly flat."""
        dirty = clean + self.accrued(settlement)
        if not self.dirty_price(settlement, MOST_YIELD) < dirty < self.dirty_price(settlement, LEAST_YIELD):
            raise NoYield(f"No yield from {LEAST_YIELD:.0%} to {MOST_YIELD:.0%} gives a clean price of {clean}.")
        rate, step = self.rate, Decimal(1)
        while abs(step) > YIELD_PRECISION:
            step = (self.dirty_price(settlement, rate) / dirty).ln() / self.duration(settlement, rate)
            rate = (1 + rate) * step.exp() - 1
        return rate.quantize(YIELD_PRECISION)


@lru_cache(maxsize=1024)
def modified_duration_at(bond: Bond, day: date, close: Decimal) -> Decimal:
    """Where the close gives no yield, the years to maturity stand in, which no duration exceeds by much."""
    try:
        years = bond.modified_duration(day, bond.yield_at(day, close))
    except NoYield:
        years = Decimal(max(0, days_without_leaps(day, bond.maturity))) / YEAR
    return round(years, DURATION_PLACES)
