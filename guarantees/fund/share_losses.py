"""The stress losses of positions in shares (art. 4.5.2.13)."""

import numpy as np

from core.money import round_pesos
from guarantees.basis import Basis
from guarantees.fund import rules
from guarantees.margin.book import MarginBook
from guarantees.margin.rules import ZERO

SIGNS = np.array(rules.EQUITY_SCENARIOS, dtype=np.int64)
EQUITY_NAMES = [" ".join(f"G{n}{'↑' if sign > 0 else '↓'}" for n, sign in enumerate(each, 1)) for each in SIGNS]


class ShareLosses:
    names = EQUITY_NAMES

    def __init__(self, basis: Basis) -> None:
        parameters = basis.parameters
        usual = {pk: quote.fluctuation * parameters["stress_share"] for pk, quote in basis.terms.quotes.items()}
        self.moves = usual | parameters.by_instrument("stress_fluctuation")
        self.groups = parameters.by_instrument("stress_group")
        self.prices = basis.prices

    def of(self, book: MarginBook) -> np.ndarray:
        gains = [ZERO] * SIGNS.shape[1]
        for share, net in book.net_quantities().items():
            move = self.moves[share] * (1 + book.rises.get(share, ZERO))
            group = int(self.groups.get(share, 1))
            gains[group - 1] += net * self.prices.get(share, ZERO) * move
        return -(SIGNS @ np.array([round_pesos(gain) for gain in gains], dtype=np.int64))
