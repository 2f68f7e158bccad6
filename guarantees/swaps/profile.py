"""What lies behind one account's value at risk: its worst dates, its distribution and its sensitivities. It is pure."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder
from guarantees.swaps.rules import Move, Scenarios

BINS = 41
BEYOND_THE_MARGIN = 2  # worst losses that are named after the one that counts


class Loss(NamedTuple):
    rank: int
    since: date
    until: date
    loss: int


class Bin(NamedTuple):
    least: int
    most: int
    scenarios: int


class Sensitivity(NamedTuple):
    days: int
    change: int  # in value, if that point alone rises by a basis point


class Profile(NamedTuple):
    curve_day: date
    scenarios: int
    rank: int
    value_at_risk: int
    worst: list[Loss]
    distribution: list[Bin]
    sensitivities: list[Sensitivity]

    @property
    def sensitivity(self) -> int:
        return sum(each.change for each in self.sensitivities)


def profile_of(ladder: Ladder, scenarios: Scenarios, moves: Sequence[Move], rank: int) -> Profile:
    """Of a ladder with one owner."""
    [losses], [by_point] = scenarios.losses(ladder), scenarios.by_point().losses(ladder)
    worst = rules.worst_first(losses, rank + BEYOND_THE_MARGIN) if losses.any() else []
    counts, edges = np.histogram(losses, BINS)
    bins = zip(map(rules.pesos, edges), map(rules.pesos, edges[1:]), map(int, counts), strict=False)
    return Profile(
        curve_day=scenarios.curve.day,
        scenarios=len(scenarios),
        rank=rank,
        value_at_risk=rules.value_at_risk(losses, rank),
        worst=[Loss(nth, *moves[place], rules.pesos(losses[place])) for nth, place in enumerate(worst, 1)],
        distribution=[Bin(*each) for each in bins] if worst else [],
        sensitivities=[
            Sensitivity(days, rules.pesos(-loss)) for days, loss in zip(scenarios.curve.days, by_point, strict=True)
        ],
    )
