"""Curves as arrays of floats, for scenarios, charts and the guard. `market.rates` has the exact rule."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from market.rates.discounting import CURVE_YEAR


class Points(NamedTuple):
    day: date
    days: Sequence[int]
    rates: Sequence[float]

    def rates_at(self, terms: Sequence[int]) -> np.ndarray:
        """Its zero rates at other numbers of days."""
        if terms == self.days:
            return np.array(self.rates)
        within = np.clip(terms, self.days[0], self.days[-1])
        logs = np.interp(within, self.days, np.log1p(self.rates) * self.days)
        return np.expm1(logs / within)


History = Sequence[Points]


def discounts(terms: np.ndarray, days: Sequence[int], rates: np.ndarray) -> np.ndarray:
    """A row for each term, and a column for each column of `rates`, which has a row for each of `days`."""
    points = np.array(days, dtype=float)
    within = np.clip(terms, points[0], points[-1])
    weights = np.column_stack([np.interp(within, points, unit) for unit in np.eye(len(points))])
    weights *= (terms / within)[:, None]
    logs = weights @ (np.log1p(rates) * points[:, None] / -CURVE_YEAR)
    return np.exp(logs, out=logs)
