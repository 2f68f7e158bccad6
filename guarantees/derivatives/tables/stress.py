"""The segment's stress scenarios (art. 2.5.1.9): the dollar, the TES curve and all else, in every combination."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from guarantees.derivatives.tables.groups import ELECTRICITY_STRESS, GROUPS, percent

# A bucket's move in each of the twelve scenarios of the curve, in percent.
TES_MOVES = {
    "TES-H1": "0.22 -0.68 -0.26 0.68 -0.22 0.26 0.48 -0.48 -0.06 0.06 -0.70 0.43",
    "TES-H2": "-0.17 -1.86 -0.81 1.86 0.17 0.81 0.72 -0.72 -0.44 0.44 -1.90 1.31",
    "TES-H3": "-1.62 -4.70 -1.83 4.70 1.62 1.83 0.30 -0.30 -1.64 1.64 -4.70 3.55",
    "TES-H4": "-8.03 -2.70 -3.45 2.70 8.03 3.45 -0.76 0.76 -3.43 3.43 -8.10 6.20",
    "TES-H5": "-10.53 -3.86 -5.30 3.86 10.53 5.30 -1.44 1.44 -4.27 4.27 -10.60 9.24",
    "TES-H6": "-13.57 -5.94 -7.59 5.94 13.57 7.59 -1.66 1.66 -2.97 2.97 -13.10 12.72",
    "TES-H7": "-19.71 -9.35 -10.80 9.35 19.71 10.80 -1.46 1.46 2.47 -2.47 -15.50 17.99",
    "TES-H8": "-24.30 -12.55 -13.58 12.55 24.30 13.58 -1.03 1.03 8.57 -8.57 -17.10 25.14",
}

# Electricity by block of hours (MTB, DTB, NTB), by expiry. Art. 2.5.1.7 stresses them, but 2.5.1.4 gives no margin.
HOUR_BLOCK_STRESS = {
    expiry: percent(next(band for last, band in ELECTRICITY_STRESS.items() if expiry <= last))
    for expiry in range(1, 25)
}


class StressScenario(NamedTuple):
    """`signs` has every shipped group's direction, and an unknown group takes `others`.

    A TES bucket has no one stress fluctuation: `curve` has its signed move. Options take each scenario twice, with
    their group's `stress_volatility` down and up.
    """

    name: str
    signs: Mapping[str, int]
    others: int
    curve: Mapping[str, Decimal]

    def move(self, group: str, stress_fluctuation: Decimal) -> Decimal:
        """The fraction by which a group's prices move. For a bond, `group` is its bucket."""
        return self.curve.get(group, self.signs.get(group, self.others) * stress_fluctuation)


def _scenario(dollar: int, number: int, others: int) -> StressScenario:
    curve = {bucket: percent(moves.split()[number - 1]) for bucket, moves in TES_MOVES.items()}
    signs = {group.code: others for group in GROUPS} | {"USD": dollar}
    signs |= {bucket: 1 if move > 0 else -1 for bucket, move in curve.items()}
    words = {1: "up", -1: "down"}
    return StressScenario(f"USD {words[dollar]}, TES {number}, others {words[others]}", signs, others, curve)


# The article counts forty, but lists twelve curves and asks for every combination: forty-eight (reading).
STRESS_SCENARIOS = tuple(_scenario(*each) for each in product((1, -1), range(1, 13), (1, -1)))
