"""At the end of a settlement session, what was not delivered becomes a delay (arts. 4.4.3.20, 4.4.3.26, 4.6.1.3)."""

from collections import defaultdict
from datetime import date, datetime
from functools import partial

from django.db.models import F, QuerySet
from django.utils.translation import gettext_noop

from clearing.arrears import debts
from clearing.arrears.occasions import count_occasion
from clearing.charges.models import Charge
from clearing.delays import book
from clearing.delays.models import Delay, DelayStep
from clearing.delays.pairing import pair_up
from clearing.delays.penalties import OPENING_PENALTY, unit_of
from clearing.delivery.answers import answered_part
from clearing.delivery.confirmations import settle_payer
from clearing.delivery.flat import check_settled
from clearing.financing.escrow import give_back
from clearing.netting import holds
from clearing.netting.models import Instruction
from clearing.netting.part import Part
from clearing.netting.rows import rows_of
from clearing.netting.stages import run_stage
from clearing.trades.alone import each_alone
from clearing.trades.fractions import change_positions, open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Record
from clearing.trades.pools import Pool, in_pools
from clearing.trades.rules import value_at_price_of
from core import audit, clock
from core.access import Right
from core.money import PESO
from core.notifications import notify, users_with
from core.transfers import UNKNOWN
from core.workings import working
from market import sessions
from market.parameters import Parameters

Status, What = Instruction.Status, DelayStep.What
MOST_DAYS_OF_A_REPO_PENALTY = 3


def end_cash_settlement(day: date) -> dict[str, int]:
    return run_stage(open_delays, answered_part(day)) | check_settled(day)


def open_delays(part: Part) -> dict[str, int]:
    unfinished = part.todays().exclude(status__in=[Status.SETTLED, Status.DELAYED])
    payments = set(unfinished.values_list("payment", flat=True))
    if not payments:
        return {"delays": 0}
    undelivered = unfinished.filter(pending__gt=0).exclude(in_pools(_pools_that_wait(part)))
    delays = _pair(undelivered, part.day)
    for payment in sorted(payments):
        settle_payer(payment)
    for delay in delays:
        book.change_positions(delay, delay.pending, delay.refund)
        prices = [value_at_price_of(1, each.quantity, each.cash) for each in (delay.seller, delay.buyer)]
        book.note(delay, What.REFUND, delay.refund, working("{:n} × {:$}", delay.pending, min(prices)))
        debts.settle_cash(f"refund:{delay.pk}:seller", delay.seller, -delay.refund)
        debts.pay_back(f"refund:{delay.pk}:buyer", delay.buyer, delay.refund)
    return {"delays": len(delays)}


def _pools_that_wait(part: Part) -> list[Pool]:
    """A short pool is paired whole, once its buyers have all that its sellers delivered."""
    by_pool = defaultdict(list)
    for row in rows_of(part.whole_pools().filter(status=Status.SENT, pending__gt=0, client=None)):
        by_pool[Pool(*row.pool)].append(row)
    waiting = []
    for pool, rows in by_pool.items():
        payers = {row.payment for row in rows}
        absent = {payer for payer in payers if not part.has_payer(payer)}
        if absent == payers:
            continue  # it is theirs to finish
        if absent:
            waiting.append(pool)
            if held := absent & part.held_payers:
                holds.hold_pool(part.day, pool, holds.waits_for(min(held)))
        elif in_hand := sum(row.pending if row.quantity > 0 else -row.pending for row in rows):
            raise holds.unbalanced(pool, in_hand)
    return waiting


def _pair(unfinished: QuerySet[Instruction], day: date) -> list[Delay]:
    delays = pair_up(unfinished, day)
    unfinished.update(status=Status.DELAYED, late=F("pending"))
    for delay in Delay.objects.bulk_create(delays):
        _announce(delay)
    return delays


def _announce(delay: Delay) -> None:
    if not delay.is_knock_on:
        count_occasion(delay.seller.member, delay.began_on)
    for party, text in (
        (delay.seller, gettext_noop("Account %(account)s did not deliver %(quantity)s %(symbol)s.")),
        (delay.buyer, gettext_noop("Account %(account)s waits for %(quantity)s %(symbol)s that were not delivered.")),
    ):
        facts = {"account": party.account.code, "quantity": str(delay.quantity), "symbol": party.instrument.symbol}
        notify(users_with(Right.MAINTAIN, party.member), text, delay.path, **facts)
        audit.record(None, "delay.opened", delay, party.member.code, **facts)


def declare_late_legs(now: datetime) -> int:
    """A gross leg that is still failing when its session has ended. The caller holds `Lock.BOOKS`."""
    confirmed = Leg.objects.exclude(short_of=UNKNOWN)  # art. 4.4.3.21: silence is not a failure to deliver
    failing = confirmed.filter(status=Leg.Status.FAILED).select_related("trade").order_by("id")
    return each_alone("4.4.3.26", list(failing), partial(_declare_late, now=now))


def _declare_late(leg: Leg, now: datetime) -> bool:
    assert leg.sent_at
    day = leg.sent_at.astimezone(clock.BOGOTA).date()
    if now < sessions.closing_of(leg.trade.product_type.sessions.legs_end, day):
        return False
    instructions = leg.instructions.filter(status=Status.SENT)
    if leg.short_of == PESO and not leg.is_switched:
        leg.is_switched = True
        leg.save(update_fields=["is_switched"])
        for payer in instructions.filter(cash__lt=0):
            debts.note_late_cash(payer.member.clearer, -payer.cash)
        return True
    if leg.short_of != PESO and instructions.exists():
        delays = _pair(instructions, day)
        if leg.kind == Leg.Kind.OPENING:
            _end_repo(leg, delays)
        return True
    return False


def _end_repo(leg: Leg, delays: list[Delay]) -> None:
    """The shares never came: there is no return leg, and the seller pays once (arts. 4.4.3.26, 4.6.1.1)."""
    trade, parameters = leg.trade, Parameters(leg.due_on)
    assert trade.end_date
    days = min(MOST_DAYS_OF_A_REPO_PENALTY, max(1, (trade.end_date - trade.date).days))
    for delay in delays:
        amount = trade.amount * delay.quantity // trade.shares_now
        OPENING_PENALTY.do(unit_of(delay), leg.due_on, delay=delay.pk, amount=amount, days=days)
        book.reduce(delay, 0, Delay.Status.TERMINATED)
    wages, wage = parameters["delay_wages"], parameters["smmlv"]
    Charge.objects.create(
        computed_on=clock.today(),
        member=delays[0].seller.member,
        concept=Charge.Concept.DELAY_FEE,
        amount=-int(wages * wage),
        facts=working("{:n} × {:$}", wages, wage) | {"path": delays[0].path},
    )
    Record.objects.create(type=Record.Type.EARLY, at=clock.now(), actor=audit.SYSTEM, trade=trade, note="Art. 4.4.3.26")
    change_positions(open_fractions(trade), -1)
    book.close_instructions(leg.instructions.all(), Status.CLOSED)
    trade.legs.update(status=Leg.Status.CANCELLED)
    give_back(trade)
