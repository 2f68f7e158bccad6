"""Every act that a history can hold. Importing a module registers its acts."""

from benchmarks.simulator.acts import (  # noqa: F401
    auctions,
    bonds,
    client_defaults,
    collateral,
    defaults,
    firms,
    market,
    moves,
    packages,
    repairs,
    settlement,
    swaps,
    trades,
    transfers,
)
from benchmarks.simulator.acts.base import ACTS

__all__ = ["ACTS"]
