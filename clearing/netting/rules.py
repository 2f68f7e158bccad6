"""Netting of cash trades into settlement instructions (arts. 4.4.3.19, 4.4.3.20, 4.4.1.2)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from core.money import share_out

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
    agent: int | None = None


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
    agent: int | None = None

    @property
    def payer(self) -> tuple[int | None, int | None]:
        """The member, or else the agent that admitted it."""
        return (None, self.agent) if self.agent else (self.member, None)

    @property
    def key(self) -> tuple[int, int, date]:
        """How a request to split it names it: by its holder, share and trade date."""
        return self.client or self.account, self.instrument, self.trade_date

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
    totals: dict[tuple[int, int, int, date, date, int | None], tuple[int, int, int, int]] = {}
    for member, account, omnibus, is_gross, instrument, traded, due, bought, sold, paid, received, agent in positions:
        share = (instrument, traded, due)
        if is_gross:
            if bought:
                instructions.append(Netted(member, account, None, "buy", *share, bought, 0, paid, 0, agent))
            if sold:
                instructions.append(Netted(member, account, None, "sell", *share, 0, sold, 0, received, agent))
            continue
        if omnibus:
            instructions.append(Netted(member, omnibus, account, "", *share, bought, sold, paid, received))
        key = (member, omnibus or account, *share, agent)
        so_far = totals.get(key, (0, 0, 0, 0))
        totals[key] = (so_far[0] + bought, so_far[1] + sold, so_far[2] + paid, so_far[3] + received)
    for (member, account, instrument, traded, due, agent), figures in totals.items():
        instructions.append(Netted(member, account, None, "", instrument, traded, due, *figures, agent))
    return instructions


def cut(owed: int, parts: Sequence[int]) -> list[int]:
    """The parts asked for, as far as `owed` goes; what is left over is one more."""
    quantities = []
    for part in (*parts, owed):
        if taken := min(part, owed):
            quantities.append(taken)
            owed -= taken
    return quantities


def split(whole: Netted, parts: Sequence[int]) -> list[Netted]:
    """A delivery as several, with its cash pro rata (art. 4.4.3.5(3)). The first keeps the purchases that it nets."""
    quantities = cut(-whole.quantity, parts)
    amounts = share_out(abs(whole.cash), quantities)
    rest = [
        whole._replace(
            bought=0,
            sold=quantity,
            buy_amount=amount if whole.cash < 0 else 0,
            sell_amount=amount if whole.cash > 0 else 0,
        )
        for quantity, amount in zip(quantities[1:], amounts[1:], strict=True)
    ]
    first = whole._replace(
        sold=whole.sold - sum(each.sold for each in rest),
        buy_amount=whole.buy_amount - sum(each.buy_amount for each in rest),
        sell_amount=whole.sell_amount - sum(each.sell_amount for each in rest),
    )
    return [first, *rest]


def cash_by_payer(instructions: Iterable[Netted]) -> dict[tuple[int | None, int | None], int]:
    """Client instructions move shares only; their cash is already in the omnibus account's instruction."""
    cash: dict[tuple[int | None, int | None], int] = defaultdict(int)
    for instruction in instructions:
        if instruction.client is None:
            cash[instruction.payer] += instruction.cash
    return dict(cash)
