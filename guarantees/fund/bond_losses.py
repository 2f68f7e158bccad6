"""The stress losses of simultáneas. Assumed: the twelve moves of the TES curve in art. 2.5.1.9."""

import numpy as np

from core.money import round_pesos
from guarantees.basis import Basis
from guarantees.bonds.tables import STRESS_MOVES
from guarantees.margin.book import MarginBook
from guarantees.margin.rules import ZERO

CURVES = range(len(STRESS_MOVES[1]))


class BondLosses:
    names = [f"TES {curve + 1}" for curve in CURVES]

    def __init__(self, basis: Basis) -> None:
        self.basis = basis

    def of(self, book: MarginBook) -> np.ndarray:
        """A bond moves with its duration bucket, whatever its group."""
        market, buckets = self.basis.terms.bonds, self.basis.bonds.buckets
        gains = [ZERO for _curve in CURVES]
        for bond, net in book.net_quantities().items():
            value = net * market.quote(bond).price
            gains = [gain + value * move for gain, move in zip(gains, STRESS_MOVES[buckets[bond]], strict=True)]
        return -np.array([round_pesos(gain) for gain in gains], dtype=np.int64)
