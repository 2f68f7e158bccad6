"""The segment's stress losses (art. 2.5.1.9) and large positions (art. 2.5.1.8)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

import numpy as np

from guarantees.basis import Basis
from guarantees.derivatives import tables
from guarantees.derivatives.book import DerivativesBook
from guarantees.derivatives.reference import table_code
from guarantees.derivatives.rules import Market
from guarantees.derivatives.scenarios import CENTRAL
from guarantees.margin.rules import ZERO, large_position_rise

VOLATILITIES = {group.code: group.stress_volatility for group in tables.GROUPS if group.stress_volatility}
SCENARIOS = [(scenario, way) for scenario in tables.STRESS_SCENARIOS for way in (0, 1)]
ARROWS = {1: "↑", -1: "↓"}
NAMES = [
    f"USD{ARROWS[each.signs['USD']]} TES {index // 2 % 12 + 1} …{ARROWS[each.others]} σ{ARROWS[way]}"
    for index, each in enumerate(tables.STRESS_SCENARIOS)
    for way in (-1, 1)
]


class StressLosses:
    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.rows: dict[int, np.ndarray] = {}

    @cached_property
    def markets(self) -> list[Market]:
        groups, share = self.basis.derivatives.groups, self.basis.parameters["stress_share"]
        return [
            self.basis.terms.derivatives.moved(
                {
                    code: scenario.move(table_code(code), row.stress_fluctuation or row.fluctuation * share)
                    for code, row in groups.items()
                },
                volatilities={code: shifts[way] for code, shifts in VOLATILITIES.items()},
            )
            for scenario, way in SCENARIOS
        ]

    def of(self, book: DerivativesBook) -> np.ndarray:
        now = self.basis.terms.derivatives
        rises, losses = book.group_rises(now), np.zeros(len(SCENARIOS))
        for pk, net in book.net_quantities().items():
            contract = now.contracts[pk]
            if pk not in self.rows:
                value = now.value(pk)
                self.rows[pk] = np.array(
                    [float((value - each.value(pk)) * contract.multiplier) for each in self.markets]
                )
            losses += self.rows[pk] * net * float(1 + rises.get(contract.group, ZERO))
        return np.rint(losses).astype(np.int64)


def large_groups(basis: Basis, book: DerivativesBook) -> Iterator[tuple[int, Decimal]]:
    """A contract of each group whose net delta is above its daily volume, with the rise."""
    market, deltas, named = basis.terms.derivatives, defaultdict[str, Decimal](Decimal), {}
    for pk, net in book.net_quantities().items():
        group, row = market.contracts[pk].group, market.row(pk)
        deltas[group] += net * sum(row.deltas[column] for column in CENTRAL) / Decimal(len(CENTRAL))
        named[group] = pk
    for group, delta in deltas.items():
        volume = basis.derivatives.groups[group].daily_volume
        if volume and (rise := large_position_rise(delta, Decimal(volume), tables.LARGE_POSITION_TIERS)):
            yield named[group], rise
