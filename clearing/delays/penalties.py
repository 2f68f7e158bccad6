"""A delay's penalties, one pair at a time. One that lacks a price or a rate waits alone (arts. 4.6.1.1, 4.6.1.3)."""

from datetime import date
from functools import partial

from django.db.models import Sum

from clearing.arrears.rules import interest
from clearing.charges.models import Charge
from clearing.delays import book
from clearing.delays.costs import Cost, Costs
from clearing.delays.models import Delay, DelayStep
from core import locks
from core.incidents.units import Deferrable, Units
from core.workings import working
from market.parameters import Parameters

SCOPE = "penalties"


def unit_of(delay: Delay) -> str:
    return f"#{delay.pk} {delay.seller.instrument.symbol} {delay.seller.member.code} → {delay.buyer.member.code}"


def charge_penalties(day: date) -> dict[str, int]:
    """One that had to wait is charged on what was pending at that close, though it may have been delivered since."""
    locks.take(locks.Lock.BOOKS)
    costs, delays = Costs(day), Delay.objects.with_parties().order_by("id")
    with Units(SCOPE, day) as units:
        pending_then = {memo["delay"]: memo["pending"] for memo in units.left.values()}
        for delay in delays.filter(pk__in=pending_then) if units.is_retry else delays.open().ending_in_cash():
            pending = pending_then.get(delay.pk, delay.pending)
            work = partial(_charge, costs, delay, pending)
            memo = {"delay": delay.pk, "pending": pending}
            units.do(f"{unit_of(delay)} {day}", work, amount=delay.refund, memo=memo)
    return {"penalties": units.done}


def correct_penalties(day: date, on: date) -> None:
    """Charges on `on` the difference that corrected prices and rates make to the penalties of `day`."""
    steps = DelayStep.objects.filter(what=DelayStep.What.PENALTY, working__close=str(day))
    charged = dict(steps.values_list("delay").annotate(Sum("amount")))
    pending = dict(steps.values_list("delay", "working__pending"))
    costs = Costs(day)
    for delay in Delay.objects.filter(pk__in=charged).with_parties().order_by("id"):
        right = costs.penalty(delay.seller, pending[delay.pk])
        if difference := right.amount - charged[delay.pk]:
            formula = right.working["formula"] + " − {:$}"
            arithmetic = working(formula, *right.working["terms"], charged[delay.pk])
            _post(delay, Cost(difference, arithmetic), day, pending[delay.pk], on=on)


def _charge(costs: Costs, delay: Delay, pending: int) -> None:
    _post(delay, costs.penalty(delay.seller, pending), costs.day, pending, on=costs.day)


def _post(delay: Delay, cost: Cost, day: date, pending: int, *, on: date) -> None:
    book.note(delay, DelayStep.What.PENALTY, cost.amount, cost.working | {"close": str(day), "pending": pending})
    book.charge_pair(delay, Charge.Concept.PENALTY, *cost, on=on)


def _charge_opening(due_on: date, delay: int, amount: int, days: int) -> None:
    """Once, for a repo whose shares never came."""
    pair = Delay.objects.with_parties().get(pk=delay)
    terms = (amount, Parameters(due_on)["usury"], days)
    penalty = Cost(interest(*terms), working("{:$} × {:%} × {:n} / 360", *terms))
    book.note(pair, DelayStep.What.PENALTY, *penalty)
    book.charge_pair(pair, Charge.Concept.PENALTY, *penalty)


# The repo ends whether or not its penalty can be charged yet.
OPENING_PENALTY = Deferrable("opening_penalty", _charge_opening)
