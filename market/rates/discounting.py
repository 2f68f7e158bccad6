"""A zero curve, and a swap's value on it. Arts. 5.5.3.2 to 5.5.3.4 are missing: this is the market's usual method."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.money import round_pesos
from market.rates.compounding import ONE, YEAR, Fixings
from market.rates.schedule import Period

CURVE_YEAR = 365
ZERO = Decimal(0)


class ZeroCurve:
    """Effective annual rates at rising numbers of days from `day`."""

    def __init__(self, day: date, days: Sequence[int], rates: Sequence[Decimal]) -> None:
        self.day = day
        self.days = days
        self.rates = rates
        self._logs = [-(ONE + rate).ln() * term / CURVE_YEAR for term, rate in zip(days, rates, strict=True)]
        self._factors: dict[date, Decimal] = {}

    def discount(self, day: date) -> Decimal:
        """Log-linear between points, and at the nearest point's rate outside them."""
        if day not in self._factors:
            self._factors[day] = self._log_discount((day - self.day).days).exp()
        return self._factors[day]

    def _log_discount(self, term: int) -> Decimal:
        days, logs = self.days, self._logs
        above = bisect_left(days, term)
        if above in (0, len(days)):
            nearest = min(above, len(days) - 1)
            return logs[nearest] * term / days[nearest]
        below = above - 1
        return logs[below] + (logs[above] - logs[below]) * (term - days[below]) / (days[above] - days[below])


class UnitValue(NamedTuple):
    """Of one peso of notional: its floating coupons, and its fixed ones at a rate of 100%."""

    floating: Decimal
    annuity: Decimal

    def exact(self, notional: int, rate: Decimal) -> Decimal:
        """To the payer of the fixed rate."""
        return notional * (self.floating - rate * self.annuity)

    def pesos(self, notional: int, rate: Decimal) -> int:
        return round_pesos(self.exact(notional, rate))

    @property
    def par_rate(self) -> Decimal:
        return self.floating / self.annuity


def unit_value(periods: Iterable[Period], tomorrow: date, fixings: Fixings, curve: ZeroCurve) -> UnitValue:
    """At a close. A period that ends by `tomorrow`, the next business day, has become a coupon."""
    floating = annuity = ZERO
    for period in periods:
        if period.end > tomorrow:
            grown = fixings.growth(period.start, tomorrow) if period.start < tomorrow else ONE
            at_end = curve.discount(period.end)
            floating += grown * curve.discount(max(period.start, tomorrow)) - at_end
            annuity += period.days * at_end
    return UnitValue(floating, annuity / YEAR)
