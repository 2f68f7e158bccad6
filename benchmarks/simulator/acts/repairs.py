"""Operators put right a wrong close, dividend or split."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import AMOUNTS
from benchmarks.simulator.world import World, found
from clearing.corporate.models import CorporateAction
from clearing.corporate.services import withdraw
from core.jobs import JobRun
from market.models import Price
from portal.control import closes, repair


def _draw_correction(chance: Chance) -> Terms:
    symbol = "TRM" if chance.one_in(5) else chance.recent(live_fractions()).trade.symbol
    return {"symbol": symbol, "factor": chance.choice(["0.9", "0.98", "1.05"])}


@act(_draw_correction, "repairs", 3)
@transaction.atomic
def correct_close(world: World, symbol: str, factor: str) -> None:
    """A price of the last close is corrected. The close is run again or, once it has been paid, adjusted."""
    day = last_closed_day()
    wrong = found(Price.objects.filter(instrument__symbol=symbol, day=day))
    close = round(wrong.close * Decimal(factor), 2)
    Price.objects.create(instrument=wrong.instrument, day=day, close=close, volatility=wrong.volatility)
    put_right(world, day)


def last_closed_day() -> date:
    return found(JobRun.objects.filter(job="reports", state=JobRun.State.DONE)).business_date


def put_right(world: World, day: date) -> None:
    service = repair.run_close_again if closes.is_unpaid(day) else repair.adjust_close
    world.operate(service, day=day, reason="A wrong price")


def _draw_adjustment(chance: Chance) -> Terms:
    payer, receiver = (str(chance.recent(live_fractions()).account) for _ in range(2))
    return {"payer": payer, "receiver": receiver, "amount": chance.choice(AMOUNTS)}


@act(_draw_adjustment, "repairs", 1)
def adjust(world: World, payer: str, receiver: str, amount: int) -> None:
    accounts = {"payer": world.account(payer), "receiver": world.account(receiver)}
    world.operate(repair.post_adjustment, amount=amount, reason="A wrong charge", **accounts)


def _draw_action(chance: Chance) -> Terms:
    action = chance.recent(CorporateAction.objects.filter(withdrawal=None).order_by("id"))
    return {"symbol": action.instrument.symbol, "kind": action.kind}


@act(_draw_action, "corporate", 1)
def withdraw_action(world: World, symbol: str, kind: str) -> None:
    action = found(CorporateAction.objects.filter(instrument__symbol=symbol, kind=kind))
    world.operate(withdraw, action=action, reason="Announced by mistake")
