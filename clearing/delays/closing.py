"""How a delay goes on and ends: penalties, late delivery, buy-in or cash settlement (arts. 4.6.1.2 to 4.6.1.7)."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from clearing.arrears import debts
from clearing.charges.models import Charge
from clearing.delays import book
from clearing.delays.costs import Costs
from clearing.delays.models import Delay, DelayQuerySet, DelayStep, Suspension, suspended_on
from clearing.delays.penalties import unit_of
from clearing.delivery import withholding
from clearing.delivery.answers import answered_part
from clearing.delivery.confirmations import LATE, note_movements
from clearing.gross import settlement as gross
from clearing.netting.models import Instruction, InstructionQuerySet
from clearing.netting.rows import INSTRUCTION
from clearing.trades.fractions import change_positions, open_fractions
from clearing.trades.legs import Leg
from core import audit, bounds, clock, ledger, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO, round_pesos, share_out
from core.moved import forward
from core.refusals import Refusal
from core.transfers import Listener, Outcome
from core.workings import working
from market import sessions
from market.bonds.values import unit_value

Status, What = Instruction.Status, DelayStep.What
MARKET = "market"


def _note_late_movements(outcome: Outcome) -> None:
    note_movements(outcome)
    moved = outcome.moved_by_item(INSTRUCTION)
    for seller, quantity in moved.items():
        pairs = list(Delay.objects.open().filter(seller=seller).with_parties().order_by("id"))
        for delay, part in zip(
            pairs, share_out(quantity, [each.pending for each in pairs]) if pairs else (), strict=True
        ):
            if part:
                step, freed = _hand_over(delay, part, Delay.Status.DELIVERED)
                debts.settle_cash(f"{step}:seller", delay.seller, freed)
                book.note(delay, What.DELIVERY, -freed, working("{:n} → {:n}", delay.pending + part, delay.pending))
    book.close_instructions(Instruction.objects.filter(pk__in=moved, pending=0), Status.SETTLED)


def _hand_over(delay: Delay, quantity: int, status: str) -> tuple[str, int]:
    """The buyer gets shares that the clearing house now has, and pays for them."""
    step = f"delay:{delay.pk}:{delay.pending}"
    freed = book.reduce(delay, delay.pending - quantity, status)
    withholding.hand_over_late(step, delay.buyer, quantity, price=freed)
    return step, freed


def settle_in_cash_when_due(day: date) -> dict[str, int]:
    part = answered_part(day, purposes=[LATE, withholding.LATE_PAYMENT, gross.PURPOSE, debts.DEBT])
    costs = Costs(day)
    is_old = Q(began_on__lte=costs.latest_start_that_ends())
    fell_due_suspended = Q(suspended_on("seller__instrument", "began_on"), began_on__lt=day)
    due = Delay.objects.filter(is_old | fell_due_suspended).exclude(seller__in=part.held_and_late())
    due = due.exclude(seller__leg__status=Leg.Status.SENT)  # its answer is stuck, and may say that the shares came
    with Units("cash_settlements", day) as units:
        for delay in due.open().ending_in_cash().with_parties().order_by("id"):
            units.do(unit_of(delay), partial(settle_in_cash, due.filter(pk=delay.pk), costs), amount=delay.refund)
    _close_those_ended_both_ways()
    return {"settled": units.done}


def _close_those_ended_both_ways() -> None:
    """One pair was settled in cash, as a defaulter's are, and the others have been delivered since."""
    in_cash = Q(delays_caused__status=Delay.Status.CASH_SETTLED) | Q(delays_suffered__status=Delay.Status.CASH_SETTLED)
    if left := list(Instruction.objects.filter(in_cash, status=Status.DELAYED).distinct()):
        _close_undelivered(left)


def close_client_instructions(day: date) -> dict[str, int]:
    """After their last day, the member settles them in cash with its own clients (art. 4.6.1.5)."""
    part = answered_part(day)
    is_old = Q(payment__business_date__lte=Costs(day).latest_start_that_ends())
    fell_due_suspended = Q(suspended_on("instrument", "payment__business_date"), payment__business_date__lt=day)
    due = list(late_clients().filter(is_old | fell_due_suspended).exclude(pk__in=part.held_and_late()))
    book.close_instructions(due, Status.CLOSED)
    return {"closed": len(due)}


def late_clients() -> InstructionQuerySet:
    """What an omnibus account and its clients still owe one another."""
    return Instruction.objects.filter(status=Status.DELAYED, client__isnull=False, leg=None)


def settle_in_cash(which: DelayQuerySet, costs: Costs) -> int:
    delays = list(which.open().ending_in_cash().with_parties().order_by("id"))
    for delay in delays:
        cost = costs.cash_settlement(delay)
        book.note(delay, What.CASH_SETTLEMENT, *cost)
        book.charge_pair(delay, Charge.Concept.CASH_SETTLEMENT, *cost, at_once=True)
        debts.settle_cash(f"ldre:{delay.pk}:seller", delay.seller, -cost.amount)
        debts.pay_back(f"ldre:{delay.pk}:buyer", delay.buyer, cost.amount)
        book.reduce(delay, 0, Delay.Status.CASH_SETTLED)
    _close_undelivered(each for delay in delays for each in (delay.seller, delay.buyer))
    return len(delays)


def _close_undelivered(instructions: Iterable[Instruction]) -> None:
    still_open = Q(delays_caused__status=Delay.Status.OPEN) | Q(delays_suffered__status=Delay.Status.OPEN)
    chosen = Instruction.objects.filter(pk__in=[each.pk for each in instructions], status=Status.DELAYED)
    done = list(chosen.exclude(pk__in=chosen.filter(still_open)))
    book.close_instructions(done, Status.CLOSED)
    for leg in Leg.objects.filter(pk__in=[each.leg_id for each in done if each.leg_id], status=Leg.Status.FAILED):
        if not Delay.objects.open().filter(seller__leg=leg).exists():
            change_positions(open_fractions(leg.trade), -1)
            leg.status = Leg.Status.CLOSED
            leg.save(update_fields=["status"])


def check_buy_in(delay: Delay) -> None:
    now = clock.now()
    day = Costs(now.date()).end_of(delay)
    if delay.status != Delay.Status.OPEN or not delay.product_type.delay_ends_in_cash:
        raise Refusal("not_in_delay", _("Only an open delay of a cash trade or a loan is bought in."), "4.6.1.4")
    if Suspension.objects.on(now.date()).filter(instrument=delay.seller.instrument_id).exists():
        raise Refusal("share_suspended", _("A suspended share cannot be bought in. It is settled in cash."), "4.4.3.10")
    if now.date() != day:
        raise Refusal("not_the_day", _("A buy-in is recorded on %(day)s.") % {"day": day}, "4.6.1.4")
    sessions.require_open(sessions.Session.BUY_IN, now, "4.6.1.4")


@four_eyes("delay.buy_in", gettext_lazy("Record a buy-in"), Right.OPERATE)
@transaction.atomic
def record_buy_in(*, actor: User | None, delay: Delay, price: Decimal) -> None:
    """For all that the delay's seller owes on that instruction. The seller pays, or gets, the difference."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    delay.refresh_from_db()
    check_buy_in(delay)
    bounds.check(price, bounds.PRICE, "price")
    paid = unit_value(delay.seller.instrument, price, clock.today(), accrued_to=clock.today())
    for each in Delay.objects.open().filter(seller=delay.seller_id).with_parties().order_by("id"):
        quantity, cost = each.pending, round_pesos(each.pending * paid)
        ledger.post(
            [
                Transfer(f"buy-in:{each.pk}:shares", each.seller.instrument.symbol, MARKET, ledger.HOUSE, quantity),
                *([Transfer(f"buy-in:{each.pk}:cash", PESO, debts.PASSING, MARKET, cost)] if cost else []),
            ]
        )
        step, freed = _hand_over(each, quantity, Delay.Status.BOUGHT_IN)
        debts.settle_cash(f"{step}:seller", each.seller, freed - cost)
        book.note(each, What.BUY_IN, cost - freed, working("{:n} × {:$} − ({:$})", quantity, paid, freed))
    _close_undelivered([delay.seller])
    audit.record(actor, "delay.bought_in", delay, delay.seller.member.code, price=str(price))


def _note_leg(outcome: Outcome) -> None:
    gross.note_outcome(outcome)
    if any(outcome.moved):
        for delay in Delay.objects.open().filter(seller__leg=outcome.context["leg"]).with_parties():
            book.note(delay, What.DELIVERY, 0, working("{:n} → {:n}", delay.pending, 0))
            book.reduce(delay, 0, Delay.Status.DELIVERED)


LISTENERS: dict[str, Listener] = {LATE: _note_late_movements, gross.PURPOSE: _note_leg, **withholding.LISTENERS}


forward(__name__, {"clearing.released": "NOT_REPOS", "clearing.delays.penalties": "charge_penalties"})
