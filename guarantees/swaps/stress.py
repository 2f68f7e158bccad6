"""The stress losses of swaps. The Circular's text has no scenarios for them, so these are assumed."""

from functools import cached_property

import numpy as np

from guarantees.basis import Basis
from guarantees.swaps import rules
from guarantees.swaps.book import SwapBook
from guarantees.swaps.market import market_of
from guarantees.swaps.rules import Scenarios
from market.curves.models import NAME

SHOCKS = ("↑", "↓", "↓…↑", "↑…↓")


class SwapLosses:
    """Four shocks to the curve, and every historical change made larger."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis

    @cached_property
    def names(self) -> list[str]:
        times = f"{self.basis.parameters['stress_share'].normalize():f}"
        return [
            *(f"{NAME} {shock}" for shock in SHOCKS),
            *(f"{NAME} {move.since} → {move.until} × {times}" for move in market_of(self.basis).moves),
        ]

    @cached_property
    def scenarios(self) -> Scenarios:
        history, parameters = market_of(self.basis).scenarios, self.basis.parameters
        shocks = rules.shocks(history.curve.days, float(parameters["swaps_stress_shift"]))
        return history.with_shifts(np.hstack([shocks, history.shifts * float(parameters["stress_share"])]))

    def of(self, book: SwapBook) -> np.ndarray:
        assert book.revaluation
        return np.rint(book.revaluation.losses_in(self.scenarios)[book.row]).astype(np.int64)
