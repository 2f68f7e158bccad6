"""The stress losses of derivatives (art. 2.5.1.9)."""

from functools import cached_property

import numpy as np

from guarantees.basis import Basis
from guarantees.derivatives import tables
from guarantees.derivatives.book import DerivativesBook
from guarantees.derivatives.rules import Market
from guarantees.margin.rules import ZERO

VOLATILITIES = {group.code: group.stress_volatility for group in tables.GROUPS if group.stress_volatility}
SCENARIOS = [(scenario, way) for scenario in tables.STRESS_SCENARIOS for way in (0, 1)]
ARROWS = {1: "↑", -1: "↓"}
NAMES = [
    f"USD{ARROWS[each.signs['USD']]} TES {index // 2 % 12 + 1} …{ARROWS[each.others]} σ{ARROWS[way]}"
    for index, each in enumerate(tables.STRESS_SCENARIOS)
    for way in (-1, 1)
]


class StressLosses:
    names = NAMES

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.rows: dict[int, np.ndarray] = {}

    @cached_property
    def markets(self) -> list[Market]:
        groups = self.basis.derivatives.groups
        share = self.basis.parameters["stress_share"]
        return [
            self.basis.terms.derivatives.moved(
                {
                    code: scenario.move(row.code, row.stress_fluctuation or row.fluctuation * share)
                    for code, row in groups.items()
                },
                volatilities={code: shifts[way] for code, shifts in VOLATILITIES.items()},
            )
            for scenario, way in SCENARIOS
        ]

    def of(self, book: DerivativesBook) -> np.ndarray:
        now = self.basis.terms.derivatives
        rises = book.group_rises(now)
        losses = np.zeros(len(SCENARIOS))
        for pk, net in book.net_quantities().items():
            contract = now.contracts[pk]
            if pk not in self.rows:
                value = now.value(pk)
                self.rows[pk] = np.array(
                    [float((value - each.value(pk)) * contract.multiplier) for each in self.markets]
                )
            losses += self.rows[pk] * net * float(1 + rises.get(contract.group, ZERO))
        return np.rint(losses).astype(np.int64)
