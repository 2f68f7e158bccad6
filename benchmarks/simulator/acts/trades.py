"""The exchange sends and annuls trades of every product."""

import json
from datetime import date
from decimal import Decimal
from typing import Any

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.prices import CONTRACTS
from benchmarks.simulator.world import EXCHANGE, MEMBERS, ONLY_IN_EQUITIES, World
from clearing.acceptance.intake import receive_trades
from clearing.annulment.services import annul_trade
from clearing.trades.models import Trade
from clearing.trades.rules import Report
from core import clock
from market.instruments import latest_closes
from market.models import Instrument

MILLION = 10**6
# From far below any limit to above the MMO, and above some LRIs.
AMOUNTS = (MILLION, MILLION, 40 * MILLION, 700 * MILLION, 2_500 * MILLION, 9_000 * MILLION)
FINAL_ACCOUNTS = {
    "cash": ("P1401", "T0001", "T0001", "T0002", "T0002", "G0001", "C0001", "C0002"),
    "financing": ("P1301", "P1301", "F0001", "F0002"),
    "fixed_income": ("P0301", "P0301", "B0001", "B0002"),
    "derivatives": ("P0101", "P0101", "V0001", "V0001", "V0002"),
}
REPO_HAIRCUT, REPO_RETURN = Decimal("0.75"), Decimal("1.002")


def last_close(symbol: str) -> Decimal:
    return latest_closes(clock.today())[Instrument.objects.get(symbol=symbol).pk].price


def some_account(chance: Chance, book: str) -> str:
    """Now and then one of another book, or none that exists."""
    if chance.one_in(25):
        return chance.choice(["ZZZZZ", "P1401", "V0001", "O0001", "R0000"])
    return chance.choice(FINAL_ACCOUNTS[book])


def _deal(chance: Chance, symbol: str, book: str, unit_value: Decimal) -> Terms:
    def party() -> str:
        is_unallocated = chance.one_in(20 if book == "financing" else 4)
        member = chance.member()
        if book == "derivatives" and member == ONLY_IN_EQUITIES:  # mostly, someone who may
            member = chance.choice(list(MEMBERS))
        return f"{member}/{'' if is_unallocated else some_account(chance, book)}"

    # An even quantity splits into equal fractions, and an odd one leaves a remainder.
    quantity = max(2, int(chance.choice(AMOUNTS) / unit_value) // 2 * 2) + chance.one_in(4)
    return {"trade": chance.trade_id(), "symbol": symbol, "buyer": party(), "seller": party(), "quantity": quantity}


def _near(chance: Chance, close: Decimal) -> str:
    return str(round(close * chance.randint(985, 1_015) / 1_000, 2))


def _draw_cash(chance: Chance) -> Terms:
    symbol = chance.symbol()
    close = last_close(symbol)
    return _deal(chance, symbol, "cash", close) | {"price": _near(chance, close)}


def _draw_repo(chance: Chance) -> Terms:
    symbol = chance.symbol()
    price = round(last_close(symbol) * REPO_HAIRCUT, 2)
    terms = _deal(chance, symbol, "financing", price)
    terms.update(price=str(price), until=_return_date(chance))
    terms["returns"] = int(terms["quantity"] * price * REPO_RETURN)
    if chance.one_in(10):
        terms["free_of_payment"] = True
    elif chance.one_in(6):
        half = terms["quantity"] // 2
        parts = [["P1301", half, ""], ["F0001", terms["quantity"] - half, ""]]
        terms[chance.choice(["buyer_fractions", "seller_fractions"])] = parts
    return terms


def _draw_loan(chance: Chance) -> Terms:
    symbol = chance.symbol()
    terms = _deal(chance, symbol, "financing", last_close(symbol))
    terms |= {"until": _return_date(chance), "returns": terms["quantity"] * 3}
    return terms | ({"recall": True} if chance.one_in(3) else {})


def _return_date(chance: Chance) -> str:
    return str(chance.day([0] if chance.one_in(25) else [1, 1, 2, 2, 3]))


def _draw_derivative(chance: Chance) -> Terms:
    live = [each for each in CONTRACTS if each.expiry >= clock.today()]
    contract = chance.choice(live if live and not chance.one_in(20) else CONTRACTS)
    close = last_close(contract.symbol)
    unit_value = (contract.strike or close) * Decimal(contract.multiplier)
    return _deal(chance, contract.symbol, "derivatives", unit_value) | {"price": _near(chance, close)}


def send_trade(
    world: World,
    product: str,
    *,
    trade: str,
    symbol: str,
    buyer: str,
    seller: str,
    quantity: int,
    price: str = "",
    until: str = "",
    returns: int | None = None,
    **extras: Any,
) -> str:
    now = clock.now()
    buyer, _, buyer_account = buyer.partition("/")
    seller, _, seller_account = seller.partition("/")
    report = Report(
        trade=trade,
        date=now.date(),
        time=now.time(),
        product=product,
        symbol=symbol,
        quantity=quantity,
        price=Decimal(price) if price else None,
        buyer=buyer,
        buyer_account=buyer_account,
        seller=seller,
        seller_account=seller_account,
        end_date=date.fromisoformat(until) if until else None,
        end_amount=returns,
        extras=json.dumps(extras, sort_keys=True) if extras else "",
    )
    [receipt] = receive_trades(actor=world.user(EXCHANGE), reports=[report])
    return "" if receipt.status in (Trade.Status.ACCEPTED, Trade.Status.WAITING) else receipt.reason


@act(_draw_cash, "cash", 12, "allocate package short_of_shares ask_early deposit cash_trade", keeps_limits=True)
def cash_trade(world: World, **terms: Any) -> str:
    return send_trade(world, "cash", **terms)


@act(_draw_repo, "repos", 8, "package package allocate short_of_cash set_account annul", keeps_limits=True)
def repo(world: World, **terms: Any) -> str:
    return send_trade(world, "repo", **terms)


@act(_draw_loan, "loans", 7, "back_loan back_loan back_loan package set_account", keeps_limits=True)
def loan(world: World, **terms: Any) -> str:
    return send_trade(world, "ttv", **terms)


@act(_draw_derivative, "derivatives", 12, "allocate give_up price_jump derivative", keeps_limits=True)
def derivative(world: World, **terms: Any) -> str:
    return send_trade(world, "derivative", **terms)


def _draw_annulment(chance: Chance) -> Terms:
    live = Trade.objects.exclude(status=Trade.Status.REJECTED).order_by("id")
    return {"trade": chance.recent(live.values_list("trade", flat=True))}


@act(_draw_annulment, "corrections", 2)
def annul(world: World, trade: str) -> None:
    annul_trade(actor=world.user(EXCHANGE), trade=world.trade(trade), note="Sent in error")
