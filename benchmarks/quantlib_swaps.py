"""The same swaps in QuantLib, with its own schedules, compounding and interpolation. The tests use it too."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import QuantLib as ql

from guarantees.swaps.flows import Stake
from market.calendar import Calendar

YEARS_EITHER_WAY = 17


def _date(day: date) -> Any:
    return ql.Date(day.day, day.month, day.year)


def _bogota(day: date) -> Any:
    """QuantLib has no Colombian calendar, so it is given our holidays."""
    calendar, ours = ql.BespokeCalendar("Bogota"), Calendar()
    for weekday in (ql.Saturday, ql.Sunday):
        calendar.addWeekend(weekday)
    for offset in range(-366 * YEARS_EITHER_WAY, 366 * YEARS_EITHER_WAY):
        if (each := day + timedelta(days=offset)).weekday() < 5 and not ours.is_business_day(each):
            calendar.addHoliday(_date(each))
    return calendar


class QuantLibBook:
    """Values at the close of `day`: today's IBR is fixed, and what is paid tomorrow no longer counts."""

    def __init__(self, day: date, points: Sequence[int], fixings: Mapping[date, Decimal]) -> None:
        self.day, self.points, self.calendar = day, points, _bogota(day)
        ql.Settings.instance().evaluationDate = _date(day)
        ql.IndexManager.instance().clearHistories()
        self.curve = ql.RelinkableYieldTermStructureHandle()
        self.index = ql.OvernightIndex("IBR", 0, ql.COPCurrency(), self.calendar, ql.Actual360(), self.curve)
        self.index.addFixings([_date(each) for each in fixings], [float(rate) for rate in fixings.values()])
        tomorrow = self.calendar.advance(_date(day), 1, ql.Days)
        self.engine = ql.DiscountingSwapEngine(self.curve, False, tomorrow, _date(day))
        self.swaps: list[Any] = []
        self.owners: list[int] = []

    def add(self, stakes: Sequence[Stake]) -> None:
        for owner, notional, terms in stakes:
            step = ql.Period(terms.months, ql.Months) if terms.months else ql.Period(ql.Once)
            moved = (ql.ModifiedFollowing, ql.ModifiedFollowing)
            ends = (_date(terms.start), _date(terms.end))
            schedule = ql.Schedule(*ends, step, self.calendar, *moved, ql.DateGeneration.Forward, False)
            side = ql.Swap.Payer if notional > 0 else ql.Swap.Receiver
            legs = (float(abs(notional)), schedule, float(terms.fixed_rate), ql.Actual360(), self.index)
            is_telescopic = True  # its fastest way, which skips the days that the curve projects
            swap = ql.OvernightIndexedSwap(side, *legs, 0.0, 0, ql.Following, self.calendar, is_telescopic)
            swap.setPricingEngine(self.engine)
            self.swaps.append(swap)
            self.owners.append(owner)

    def values(self, rates: Sequence[float]) -> np.ndarray:
        """Of each swap. A far point at the last rate makes the curve flat beyond it."""
        points = [0, *self.points, 366 * YEARS_EITHER_WAY]
        factors = [(1 + rate) ** (-days / 365) for days, rate in zip(points, [0, *rates, rates[-1]], strict=True)]
        self.curve.linkTo(ql.DiscountCurve([_date(self.day) + days for days in points], factors, ql.Actual365Fixed()))
        return np.array([swap.NPV() for swap in self.swaps])

    def losses(self, rates: Sequence[float], shifts: np.ndarray) -> np.ndarray:
        """A row for each owner, and a column for each scenario."""
        now = self.values(rates)
        return np.column_stack([np.bincount(self.owners, now - self.values(list(rates + shift))) for shift in shifts.T])
