"""Historical value at risk, with full revaluation (arts. 1.6.2.3, 5.5.1.1), and the intraday call (art. 5.5.2.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from guarantees.swaps.flows import Ladder
from market.curves.history import History, Points, discounts

BASIS_POINT = 0.0001


class Move(NamedTuple):
    """The dates between which a scenario's change took place."""

    since: date
    until: date


@dataclass(frozen=True)
class Scenarios:
    """Changes to one curve, seen from `day`: a row for each of its points, and a column for each scenario."""

    day: date
    curve: Points
    shifts: np.ndarray

    def __len__(self) -> int:
        return self.shifts.shape[1]

    def discounts(self, ordinals: np.ndarray) -> np.ndarray:
        """On the curve as it stands."""
        return discounts(ordinals - self.day.toordinal(), self.curve.days, np.array(self.curve.rates)[:, None])[:, 0]

    def falls(self, ordinals: np.ndarray) -> np.ndarray:
        """What a peso due on each date loses in each scenario."""
        rates = np.array(self.curve.rates)[:, None] + self.shifts
        moved = discounts(ordinals - self.day.toordinal(), self.curve.days, rates)
        return np.subtract(self.discounts(ordinals)[:, None], moved, out=moved)

    def losses(self, ladder: Ladder) -> np.ndarray:
        """A row for each owner."""
        return ladder.amounts @ self.falls(ladder.ordinals)

    def with_shifts(self, shifts: np.ndarray) -> "Scenarios":
        return Scenarios(self.day, self.curve, shifts)

    def by_point(self) -> "Scenarios":
        """Each point rises alone by a basis point."""
        return self.with_shifts(np.eye(len(self.curve.days)) * BASIS_POINT)


def historical(day: date, history: History, horizon: int) -> tuple[Scenarios, list[Move]]:
    """Each change over `horizon` rows, at the points of the last curve."""
    curve = history[-1]
    rates = np.column_stack([each.rates_at(curve.days) for each in history])
    moves = [Move(before.day, after.day) for before, after in zip(history, history[horizon:], strict=False)]
    return Scenarios(day, curve, rates[:, horizon:] - rates[:, :-horizon]), moves


def rank_of(scenarios: int, confidence: Decimal) -> int:
    """Which worst loss is the margin."""
    return max(1, math.ceil((1 - confidence) * scenarios))


def value_at_risk(losses: np.ndarray, rank: int) -> int:
    return max(0, pesos(np.partition(losses, -rank)[-rank]))


def worst_first(losses: np.ndarray, count: int) -> list[int]:
    """The places of the largest losses."""
    worst = np.argpartition(losses, -min(count, len(losses)))[-count:]
    return sorted(map(int, worst), key=lambda place: (-losses[place], place))


def pesos(amount: float) -> int:
    """Halves go away from zero."""
    return int(math.copysign(math.floor(abs(amount) + 0.5), amount))


def shocks(days: Sequence[int], shift: float) -> np.ndarray:
    """Up, down, steeper and flatter. A tilt moves the first point and the last by `shift`, in opposite ways."""
    level = np.ones(len(days))
    tilt = np.interp(np.log(days), np.log([days[0], days[-1]]), [-1, 1])
    return shift * np.column_stack([level, -level, tilt, -tilt])


def fall_to_call(result: int, at_last_call: int) -> int:
    """Of one account. Both figures are its result since the close, which stood at zero before any call."""
    return max(0, at_last_call - result)
