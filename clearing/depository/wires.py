"""How an order's movements become the instructions that the outside sees. Lines count from 1."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from core.ledger import HOUSE
from core.money import PESO
from core.transfers import Movement

SUSPENSE = "suspense:"


class Wire(NamedTuple):
    """One instruction: shares, cash alone, or shares against the `cash` of another line."""

    movement: Movement
    cash: Movement | None = None
    cash_line: int = 0

    @property
    def is_payment(self) -> bool:
        return self.movement.asset == PESO

    @property
    def payment(self) -> str:
        return "APMT" if self.cash else "FREE"


def wires_of(
    movements: Sequence[Movement], *, together: bool, with_cash: bool, without: Collection[int] = ()
) -> dict[int, Wire]:
    """Cash that is tied to shares travels in their instruction (arts. 4.4.3.21, 4.4.3.22)."""
    lines = {line: each for line, each in enumerate(movements, 1) if line not in without}
    wires = {line: Wire(each) for line, each in lines.items() if each.asset != PESO}
    if not with_cash:
        return wires
    with_house = {wire.movement.item: line for line, wire in wires.items() if _faces_house(wire.movement)}
    for line, each in lines.items():
        if each.asset != PESO:
            continue
        if together and each.item in with_house:
            shares_line = with_house.pop(each.item)
            wires[shares_line] = Wire(lines[shares_line], each, line)
        else:
            wires[line] = Wire(each)
    return dict(sorted(wires.items()))


def _faces_house(movement: Movement) -> bool:
    return HOUSE in (real_account(movement.source), real_account(movement.target))


def is_the_house(account: str) -> bool:
    return account.partition(":")[0] == HOUSE


def is_collateral(account: str) -> bool:
    return account.startswith("collateral:")


def suspense_of(account: str) -> str:
    """Where the ledger keeps what is in one of the clearing house's accounts but is not its to use."""
    return SUSPENSE + account if is_the_house(account) or is_collateral(account) else account


def real_account(account: str) -> str:
    return account.removeprefix(SUSPENSE)


def transaction_id(order: int, line: int) -> str:
    return f"CRCC-{order}-{line}"


def safekeeping_account(account: str) -> str:
    """A ledger account within the 34 characters that the schemas allow."""
    return real_account(account).removeprefix("securities:").removeprefix("collateral:").replace(":", "/")
