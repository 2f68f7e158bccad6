"""The zero curve on which the market's usual swaps are worth nothing at their quoted rates."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from market.calendar import Calendar
from market.rates.compounding import YEAR
from market.rates.discounting import CURVE_YEAR
from market.rates.schedule import Period, usual_periods

DECIMALS = 14  # a thousandth of a peso on 1,000 million for fifteen years
LOWEST, HIGHEST = -0.5, 5.0
CLOSE_ENOUGH = 1e-15
MOST_STEPS = 50


class NoCurveFits(ValueError):
    def __init__(self, months: int) -> None:
        super().__init__(f"No zero rate fits the quote for {months} months")
        self.months = months


def bootstrap(day: date, quotes: Mapping[int, Decimal], calendar: Calendar) -> dict[int, Decimal]:
    """From par rates by months of term, zero rates by days. Each swap's end is a point, solved in turn."""
    days, logs = [0], [0.0]
    rates = {}
    for months, quote in sorted(quotes.items()):
        periods = usual_periods(day, months, calendar)
        days.append((periods[-1].end - day).days)
        rate = _zero_rate(day, periods, float(quote), days, logs)
        if rate is None:
            raise NoCurveFits(months)
        logs.append(_log_discount(rate, days[-1]))
        rates[days[-1]] = round(Decimal(rate), DECIMALS)
    return rates


def _log_discount(rate: float, days: int) -> float:
    return float(-np.log1p(rate) * days / CURVE_YEAR)


def _zero_rate(day: date, periods: Sequence[Period], quote: float, days: list[int], logs: list[float]) -> float | None:
    """By the secant method, at the last of `days`; `logs` has the log discounts at the others."""
    dates = [periods[0].start, *(period.end for period in periods)]
    terms = [(each - day).days for each in dates]
    flows = np.array([1.0, *(-quote * period.days / YEAR for period in periods)])
    flows[-1] -= 1

    def worth(rate: float) -> float:
        return float(flows @ np.exp(np.interp(terms, days, [*logs, _log_discount(rate, days[-1])])))

    before, rate = quote, quote + 0.001
    worth_before = worth(before)
    for _step in range(MOST_STEPS):
        worth_now = worth(rate)
        if abs(worth_now) < CLOSE_ENOUGH:
            return rate
        if worth_now == worth_before:
            return None
        before, rate = rate, rate - worth_now * (rate - before) / (worth_now - worth_before)
        worth_before = worth_now
        if not LOWEST < rate < HIGHEST:
            return None
    return None
