"""Price jumps, closures, outages, suspended shares, dividends and splits."""

from datetime import date, timedelta
from decimal import Decimal

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import last_close
from benchmarks.simulator.prices import leader_of
from benchmarks.simulator.world import EXCHANGE, World, found
from clearing.corporate.models import CorporateAction
from clearing.corporate.services import announce
from clearing.delays import suspensions
from clearing.delays.models import Suspension
from core import clock
from guarantees.calls import cancellation
from guarantees.calls.models import MarginCall
from guarantees.calls.services import record_price
from market.services import add_closure, remove_closure
from market.sessions import Closure


def _draw_jump(chance: Chance) -> Terms:
    instrument = chance.recent(live_fractions()).trade.instrument
    assert instrument
    symbol = chance.symbol() if instrument.is_option else instrument.symbol
    return {"symbol": symbol, "factor": chance.choice(["0.75", "0.84", "0.93", "1.07", "1.18", "1.3"])}


@act(_draw_jump, "prices", 4, "declare give_up release")
def price_jump(world: World, symbol: str, factor: str) -> None:
    """An intraday price, which the next close keeps. One that is held is approved."""
    instrument = world.instrument(symbol)
    price = round(last_close(symbol) * Decimal(factor), 2)
    world.operate(record_price, EXCHANGE, instrument=instrument, price=price)
    world.feed.jumps[leader_of(instrument)] = Decimal(factor)


def _draw_call(chance: Chance) -> Terms:
    return {"member": chance.recent(MarginCall.objects.order_by("id")).member.code}


@act(_draw_call, "prices", 0.7, "release")
def cancel_call(world: World, member: str) -> None:
    call = found(MarginCall.objects.filter(member__code=member))
    world.operate(cancellation.cancel_call, call=call, reason="A mistaken price")


@act(lambda chance: {"day": str(chance.day([0, 1, 1, 2, 2, 3]))}, "calendar", 1.5)
def close_day(world: World, day: str) -> None:
    world.operate(add_closure, closure=Closure(day=date.fromisoformat(day), reason="A civic day"))


@act(lambda chance: {"day": str(chance.recent(Closure.objects.order_by("id")).day)}, "calendar", 0.5)
def reopen_day(world: World, day: str) -> None:
    world.operate(remove_closure, closure=found(Closure.objects.filter(day=day)))


@act(lambda chance: {"hours": chance.randint(1, 4)}, "calendar", 1)
def outage(world: World, hours: int) -> None:
    """The workers stop, until the close at the latest, while members go on acting."""
    world.workers_back_at = clock.now() + timedelta(hours=hours)


def _draw_suspension(chance: Chance) -> Terms:
    return {"symbol": chance.symbol(), "first": str(chance.day([0, 1, 2]))}


@act(_draw_suspension, "suspensions", 1.5, "short_of_shares")
def suspend_share(world: World, symbol: str, first: str) -> None:
    share, starts_on = world.instrument(symbol), date.fromisoformat(first)
    suspension = Suspension(instrument=share, starts_on=starts_on, reason="A takeover bid")
    world.operate(suspensions.suspend_share, suspension=suspension)


def _draw_resumption(chance: Chance) -> Terms:
    suspension = chance.recent(Suspension.objects.filter(resumes_on=None).order_by("id"))
    return {"symbol": suspension.instrument.symbol, "on": str(chance.day([0, 1]))}


@act(_draw_resumption, "suspensions", 1)
def resume_share(world: World, symbol: str, on: str) -> None:
    suspension = found(Suspension.objects.filter(instrument__symbol=symbol))
    world.operate(suspensions.end_suspension, suspension=suspension, resumes_on=date.fromisoformat(on))


def _announce(world: World, symbol: str, kind: str, rate: str, ex_date: str, due_on: str, old_shares: int = 1) -> None:
    dates = {"ex_date": date.fromisoformat(ex_date), "due_on": date.fromisoformat(due_on)}
    action = CorporateAction(instrument=world.instrument(symbol), kind=kind, rate=Decimal(rate), **dates)
    action.old_shares, action.is_confirmed = old_shares, True
    world.operate(announce, action=action)


def _draw_dividend(chance: Chance) -> Terms:
    kind, rate = chance.choice([("cash", "100"), ("cash", "33.33"), ("shares", "0.05")])
    ex_date, due_on = sorted(str(chance.day([1, 2, 3])) for _ in range(2))
    return {"symbol": chance.symbol(), "kind": kind, "rate": rate, "ex_date": ex_date, "due_on": due_on}


@act(_draw_dividend, "corporate", 2, "short_of_shares")
def dividend(world: World, symbol: str, kind: str, rate: str, ex_date: str, due_on: str) -> None:
    _announce(world, symbol, kind, rate, ex_date, due_on)


def _draw_split(chance: Chance) -> Terms:
    new, old = chance.choice([(2, 1), (5, 1), (3, 2), (1, 2), (1, 7)])
    return {"symbol": chance.symbol(), "new": new, "old": old, "on": str(chance.day([1, 2]))}


@act(_draw_split, "corporate", 1.5)
def split(world: World, symbol: str, new: int, old: int, on: str) -> None:
    _announce(world, symbol, "split", str(new), on, on, old_shares=old)
