"""Every act that a history can hold. Importing a module registers its acts."""

from benchmarks.simulator.acts import collateral, defaults, firms, market, moves, packages, settlement, trades
from benchmarks.simulator.acts.base import ACTS

__all__ = ["ACTS", "collateral", "defaults", "firms", "market", "moves", "packages", "settlement", "trades"]
