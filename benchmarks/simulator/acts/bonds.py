"""Simultáneas, TES as collateral, and prior guarantees."""

from decimal import Decimal
from typing import Any

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.collateral import deposit
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import AMOUNTS, last_close, send_trade, some_account
from benchmarks.simulator.prices import BONDS, UVR
from benchmarks.simulator.world import MEMBERS, ONLY_IN_EQUITIES, World
from clearing.bonds.prior import set_prior_guarantee
from core import clock
from market.bonds.rules import amount_of, is_in_uvr
from market.models import Instrument

BOOK = "fixed_income"
RETURN = Decimal("1.001")


def _unit(symbol: str) -> Decimal:
    return Decimal(UVR if is_in_uvr(symbol) else 1)


def _member(chance: Chance) -> str:
    """Mostly, one that is in the segment."""
    member = chance.member()
    return chance.choice(list(MEMBERS)) if member == ONLY_IN_EQUITIES else member


def _draw_simultanea(chance: Chance) -> Terms:
    symbol = chance.choice(list(BONDS))
    bond = Instrument.objects.get(symbol=symbol).bond
    assert bond
    price = round(last_close(symbol) + bond.accrued(clock.today()), 3)
    nominal = int(chance.choice(AMOUNTS) / _unit(symbol)) + chance.one_in(3)
    buyer, seller = (f"{_member(chance)}/{some_account(chance, BOOK)}" for _side in range(2))
    terms = {"trade": chance.trade_id(), "symbol": symbol, "buyer": buyer, "seller": seller, "quantity": nominal}
    terms |= {"price": str(price), "until": str(chance.day([0, 1, 2, 3, 4]))}
    if chance.one_in(5):
        parts = [["B0001", nominal // 3, ""], ["P0301", nominal - nominal // 3, ""]]
        terms[chance.choice(["buyer_fractions", "seller_fractions"])] = parts
    if chance.one_in(4):
        return terms | {"end_rate": "0.09"}
    return terms | {"returns": int(amount_of(nominal, price, _unit(symbol)) * (10 if chance.one_in(25) else RETURN))}


@act(_draw_simultanea, "bonds", 12, "simultanea pledge_bond short_of_shares short_of_cash ask_early", keeps_limits=True)
def simultanea(world: World, **terms: Any) -> str:
    return send_trade(world, "simultanea", **terms)


def _draw_pledge(chance: Chance) -> Terms:
    account, symbol = chance.recent(live_fractions().filter(account__omnibus=None)).account, chance.choice(list(BONDS))
    quantity = int(chance.choice(AMOUNTS) / _unit(symbol))
    return {"by": account.member.code, "place": str(account), "asset": symbol, "quantity": quantity}


@act(_draw_pledge, "bonds", 4, "release simultanea declare")
def pledge_bond(world: World, **terms: Any) -> None:
    deposit(world, purpose="position", **terms)


@act(lambda chance: {"member": chance.member(), "amount": chance.choice([0, *AMOUNTS[:3]])}, "bonds", 1)
def ask_prior_guarantee(world: World, member: str, amount: int) -> None:
    world.operate(set_prior_guarantee, member=world.member(member), amount=amount, reason="Concentration")
