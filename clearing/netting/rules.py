"""Netting of cash trades into settlement instructions (arts. 4.4.3.19, 4.4.3.20, 4.4.1.2)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

# By the sign of the shares, then of the cash, each positive when the member receives.
INSTRUCTION_TYPES = {
    (-1, 1): "DVP",
    (-1, -1): "DWP",
    (-1, 0): "DFP",
    (1, 1): "RWP",
    (1, -1): "RVP",
    (1, 0): "RFP",
    (0, 1): "COLLECT",
    (0, -1): "PAY",
    (0, 0): "NIL",
}


class Due(NamedTuple):
    """One account's open position in a share, for one trade date and settlement date."""

    member: int
    account: int
    omnibus: int | None
    is_gross: bool
    instrument: int
    trade_date: date
    settlement_date: date
    bought: int
    sold: int
    buy_amount: int
    sell_amount: int


class Netted(NamedTuple):
    member: int
    account: int
    client: int | None
    side: str
    instrument: int
    trade_date: date
    settlement_date: date
    bought: int
    sold: int
    buy_amount: int
    sell_amount: int

    @property
    def quantity(self) -> int:
        return self.bought - self.sold

    @property
    def cash(self) -> int:
        return self.sell_amount - self.buy_amount


def instruction_type(quantity: int, cash: int) -> str:
    return INSTRUCTION_TYPES[(quantity > 0) - (quantity < 0), (cash > 0) - (cash < 0)]


def net(positions: Iterable[Due]) -> list[Netted]:
    """One instruction per account and key; an omnibus account nets its clients, and a gross one nets nothing."""
    instructions = []
    totals: dict[tuple[int, int, int, date, date], tuple[int, int, int, int]] = {}
    for member, account, omnibus, is_gross, instrument, traded, due, bought, sold, paid, received in positions:
        if is_gross:
            if bought:
                instructions.append(Netted(member, account, None, "buy", instrument, traded, due, bought, 0, paid, 0))
            if sold:
                instructions.append(
                    Netted(member, account, None, "sell", instrument, traded, due, 0, sold, 0, received)
                )
            continue
        if omnibus:
            instructions.append(
                Netted(member, omnibus, account, "", instrument, traded, due, bought, sold, paid, received)
            )
        key = (member, omnibus or account, instrument, traded, due)
        so_far = totals.get(key, (0, 0, 0, 0))
        totals[key] = (so_far[0] + bought, so_far[1] + sold, so_far[2] + paid, so_far[3] + received)
    for (member, account, instrument, traded, due), figures in totals.items():
        instructions.append(Netted(member, account, None, "", instrument, traded, due, *figures))
    return instructions


def cash_by_payer(instructions: Iterable[Netted]) -> dict[int, int]:
    """Client instructions move shares only; their cash is already in the omnibus account's instruction."""
    cash: dict[int, int] = defaultdict(int)
    for instruction in instructions:
        if instruction.client is None:
            cash[instruction.member] += instruction.cash
    return dict(cash)
