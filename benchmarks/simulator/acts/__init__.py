"""Every act that a history can hold. Importing a module registers its acts."""

from benchmarks.simulator.acts import (
    client_defaults,
    collateral,
    defaults,
    firms,
    market,
    moves,
    packages,
    settlement,
    trades,
)
from benchmarks.simulator.acts.base import ACTS

__all__ = [
    "ACTS",
    "client_defaults",
    "collateral",
    "defaults",
    "firms",
    "market",
    "moves",
    "packages",
    "settlement",
    "trades",
]
