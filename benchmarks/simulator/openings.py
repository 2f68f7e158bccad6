"""Every second history opens with a delicate state that chance alone seldom reaches. What follows is drawn as ever."""

from collections.abc import Callable
from datetime import date, time
from typing import NamedTuple

from benchmarks.simulator.acts.base import Chance, Terms
from benchmarks.simulator.world import AGENT

DUE, DAY_AFTER = date(2026, 6, 26), date(2026, 6, 30)  # of the first day's cash trades
IN_BOTH_SEGMENTS = ("M01", "M02", "M03")
AFTER_THE_CLOSE = time(19, 30)


class Opening(NamedTuple):
    steps: list[tuple[str, Terms]]
    leads_to: str
    last_step_at: time | None = None  # otherwise, each comes a minute after the one before


def _cash(chance: Chance, buyer: str, seller: str, quantity: int) -> Terms:
    parties = {"buyer": buyer, "seller": seller}
    return {"trade": chance.trade_id(), "symbol": "ECOPETROL", **parties, "quantity": quantity, "price": "2000"}


def _futures(chance: Chance, buyer: str, seller: str, quantity: int, price: str = "4010") -> Terms:
    parties = {"buyer": buyer, "seller": seller}
    return {"trade": chance.trade_id(), "symbol": "USD-F2", **parties, "quantity": quantity, "price": price}


def _cross(chance: Chance) -> Opening:
    """Both sides in one account need no margin, however large."""
    account = f"{chance.member()}/{chance.choice(['P1401', 'T0001'])}"
    return Opening([("cash_trade", _cash(chance, account, account, 30_000_000))], "allocate")


def _halves_reunited(chance: Chance) -> Opening:
    """One account ends with two equal fractions of one trade."""
    giver, taker, other = chance.sample(IN_BOTH_SEGMENTS, 3)
    half = chance.randint(1, 9)
    trade = _futures(chance, f"{other}/P0101", f"{giver}/", 2 * half)
    side = {"trade": trade["trade"], "side": "sell"}
    answer = {"trade": trade["trade"], "approve": True, "into": "V0001"}
    steps = [
        ("derivative", trade),
        ("allocate", {"by": giver, **side, "parts": {"V0001": half, "V0002": half}}),
        ("give_up", {"by": giver, **side, "account": f"{giver}/V0002", "to": taker}),
        ("answer_give_up", {"by": taker, **answer}),
        ("give_up", {"by": taker, **side, "account": f"{taker}/V0001", "to": giver}),
        ("answer_give_up", {"by": giver, **answer}),
    ]
    return Opening(steps, "allocate")


def _admitted(chance: Chance) -> Opening:
    """The agent is to pay for a fund."""
    member = chance.member()
    trade = _cash(chance, f"{member}/T0002", f"{chance.member()}/T0001", chance.randint(2, 50_000))
    side = {"trade": trade["trade"], "side": "buy"}
    steps = [
        ("cash_trade", trade),
        ("package", {"by": member, "fractions": [side | {"account": trade["buyer"]}]}),
        ("move_package", {"by": member, **side, "action": "transfer"}),
        ("move_package", {"by": AGENT, **side, "action": "admit"}),
    ]
    return Opening(steps, "grant ask_early")


def _defaulter(chance: Chance) -> Opening:
    """A member defaults on a position that can reach the fund, while its client has a gain to be paid."""
    member = chance.choice(["M01", "M02"])
    own, client = f"{member}/P0101", f"{member}/V0001"
    trade = chance.choice([_futures(chance, own, client, 90, "4150"), _futures(chance, client, own, 90, "3950")])
    return Opening([("derivative", trade), ("declare", {"member": member})], "close_out", AFTER_THE_CLOSE)


def _late_and_unpaid(chance: Chance) -> Opening:
    """Shares come a day late, to a buyer that then has no cash."""
    buyer, seller = chance.sample(IN_BOTH_SEGMENTS, 2)
    account = chance.choice(["T0001", "C0001", "P1401"])
    trade = _cash(chance, f"{buyer}/{account}", f"{seller}/T0001", chance.randint(2, 50_000))
    shares = {"account": trade["seller"], "symbol": trade["symbol"], "available": 0}
    steps = [
        ("cash_trade", trade),
        ("short_of_shares", shares | {"first": str(DUE), "days": 1}),
        ("short_of_cash", {"firm": buyer, "available": 0, "first": str(DAY_AFTER), "days": chance.randint(1, 2)}),
    ]
    return Opening(steps, "dividend deposit")


OPENINGS: tuple[Callable[[Chance], Opening], ...] = (_cross, _halves_reunited, _admitted, _defaulter, _late_and_unpaid)


def opening_of(seed: int, chance: Chance) -> Opening | None:
    turn, is_odd = divmod(seed, 2)
    return None if is_odd else OPENINGS[turn % len(OPENINGS)](chance)
