"""An account's books, and what a product needs to put a position in them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from guarantees.bonds.rules import BondBook
from guarantees.margin.financing_rules import FinancingBook
from guarantees.margin.rules import CashBook
from portal.offline.market_data import MarketData


class ForwardTrade(NamedTuple):
    symbol: str
    quantity: int
    price: Decimal
    traded: date | None = None  # of one by rate


@dataclass
class Books:
    """One account's. `rises` are those of its derivatives, by group."""

    cash: CashBook = field(default_factory=CashBook)
    financing: FinancingBook = field(default_factory=FinancingBook)
    contracts: Counter[str] = field(default_factory=Counter)
    forwards: list[ForwardTrade] = field(default_factory=list)
    rises: dict[str, Decimal] = field(default_factory=dict)
    sales: Counter[str] | None = None  # of contracts, in a daily account
    bonds: BondBook = field(default_factory=BondBook)


class Entry(NamedTuple):
    """A checked row of positions. `quantity` is negative when sold, and `method` is the whole account's."""

    row: dict[str, Any]
    quantity: int
    method: str


class Close(NamedTuple):
    """The equity rules know a share by a number: its place in `shares`. So with `bonds`."""

    data: MarketData
    next_day: date
    shares: list[str]
    bonds: Sequence[str] = ()
