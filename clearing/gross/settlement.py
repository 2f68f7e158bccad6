"""Sends gross legs to the depository, each as one order that happens whole or not at all (arts. 4.4.3.21, 4.4.3.22)."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial

from django.db.models import Q

from clearing.financing import escrow
from clearing.financing.escrow import ESCROW, cash_source, shares_source
from clearing.financing.models import Escrow
from clearing.netting.models import Instruction
from clearing.netting.releases import release_pledged
from clearing.netting.rows import INSTRUCTION
from clearing.netting.rules import instruction_type
from clearing.packages.fallback import fall_back, report_retaken
from clearing.packages.leaving import take_back_ungranted
from clearing.packages.payers import close_outdated
from clearing.trades.alone import each_alone
from clearing.trades.fractions import change_positions, open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record
from clearing.trades.product import PRODUCTS
from core import audit, clock, ledger, locks, transfers
from core.money import PESO
from core.moved import forward
from core.transfers import Movement, Outcome
from market import sessions
from market.parameters import Parameters

PURPOSE = "gross_leg"
Kind, Status = Leg.Kind, Leg.Status
UNSENT = Q(status__in=[Status.SCHEDULED, Status.EXCLUDED, Status.FAILED])


def send_due_legs(now: datetime) -> int:
    """The caller holds `Lock.BOOKS`."""
    today = now.date()
    legs = list(Leg.objects.filter(UNSENT, due_on__lte=today).select_related("trade").order_by("id"))
    if not legs:
        return 0
    if any(product.prepare_legs(now) for product in PRODUCTS.values()):
        return 1  # the legs follow once the depository has answered
    openings = [leg for leg in legs if leg.kind == Kind.OPENING]
    asked = _collect_again(openings, now)
    in_flight = Escrow.objects.filter(trade__in=[leg.trade_id for leg in openings], status__in=escrow.IN_FLIGHT)
    unanswered = set(in_flight.values_list("trade", flat=True))
    due = [leg for leg in legs if leg.trade_id not in unanswered and _is_time(leg, now)]
    return asked + each_alone("4.4.3.21", due, partial(send_leg, now=now))


def _collect_again(openings: list[Leg], now: datetime) -> int:
    """A trade that was accepted against its cash stays covered when its payer changes (art. 4.2.1.1(8))."""
    given_back = Escrow.objects.filter(trade__in=[leg.trade_id for leg in openings], status=Escrow.Status.RETURNED)
    changed = set(given_back.values_list("trade", flat=True))
    asked = 0
    for leg in openings:
        trade, product = leg.trade, leg.trade.product_type
        if trade.pk in changed and not leg.is_switched and sessions.is_open(product.sessions.legs_open, now):
            owed = product.owed_ahead(trade, open_fractions(trade))
            asked += escrow.collect_again(trade, owed, now, _retry_after(now.date()))
    return asked


def _retry_after(day: date) -> timedelta:
    return timedelta(minutes=int(Parameters(day)["retry_minutes"]))


def agents_deadline(leg: Leg) -> datetime:
    """When a leg stops waiting for an agent, and goes under the member."""
    day, product = sessions.calendar().on_or_after(leg.due_on), leg.trade.product_type
    if leg.is_late_for_agents:
        return sessions.closing_of(product.sessions.legs_open, day)
    return clock.at(day, product.leg_hour(leg, sessions.windows(day), awaits_agent=True))


def _is_time(leg: Leg, now: datetime) -> bool:
    day = sessions.calendar().on_or_after(leg.due_on)
    is_return = leg.kind == Kind.RETURN
    if leg.attempts and not _is_time_to_retry(leg, day, now):
        return False
    if is_return and not leg.trade.legs.filter(kind=Kind.OPENING, status=Status.SETTLED).exists():
        return False
    if not is_return and any(fraction.awaits_agent for fraction in open_fractions(leg.trade)):
        return now >= agents_deadline(leg)
    hour = leg.trade.product_type.leg_hour(leg, sessions.windows(day), awaits_agent=False)
    return now >= clock.at(day, hour)


def _is_time_to_retry(leg: Leg, due: date, now: datetime) -> bool:
    assert leg.sent_at
    product, today = leg.trade.product_type, now.date()
    last_day = sessions.calendar().add(due, int(Parameters(due)["delay_days"]))
    if product.delay_ends_in_cash and leg.short_of not in (PESO, transfers.UNKNOWN) and today > last_day:
        return False  # it is now bought in or settled in cash
    has_new_payer = leg.status == Status.SCHEDULED
    has_waited = has_new_payer or now - leg.sent_at >= _retry_after(today)
    has_opened = (
        sessions.calendar().is_business_day(today)
        and now.time() >= sessions.windows(due)[product.sessions.legs_open].opens
    )
    return has_waited and has_opened and now < sessions.closing_of(product.sessions.legs_end, today)


def _instruct(leg: Leg, fraction: Fraction) -> Instruction:
    quantity, cash = leg.trade.product_type.flow_of(leg, fraction)
    account = fraction.account
    return Instruction(
        product=leg.trade.product,
        leg=leg,
        agent_id=fraction.agent_id,
        member_id=account.member_id,
        account_id=account.omnibus_id or account.pk,
        client_id=account.pk if account.omnibus_id else None,
        side=fraction.side,
        instrument_id=leg.trade.instrument_id or 0,
        trade_date=leg.trade.date,
        settlement_date=leg.due_on,
        bought=max(quantity, 0),
        sold=max(-quantity, 0),
        buy_amount=max(-cash, 0),
        sell_amount=max(cash, 0),
        type=instruction_type(quantity, cash),
        quantity=quantity,
        cash=cash,
        pending=abs(quantity),
        status=Instruction.Status.SENT,
    )


def send_leg(leg: Leg, now: datetime) -> str:
    """Returns its order's reference."""
    fractions = open_fractions(leg.trade)
    fall_back([fraction for fraction in fractions if fraction.awaits_agent])
    if leg.attempts:
        close_outdated(leg, fractions)
    live = leg.instructions.exclude(status=Instruction.Status.CLOSED)
    instructions = {(each.side, each.client_id or each.account_id): each for each in live}
    holders = {(each.side, each.account_id): each for each in fractions}
    for holder in holders.keys() - instructions.keys():
        instructions[holder] = _instruct(leg, holders[holder])
    Instruction.objects.bulk_create(each for _holder, each in sorted(instructions.items()) if not each.pk)
    if leg.kind == Kind.EARLY:
        release_pledged(live.all())
    movements = [
        movement for each in fractions for movement in _movements(leg, each, instructions[each.side, each.account_id])
    ]
    leg.status, leg.sent_at, leg.attempts = Status.SENT, now, leg.attempts + 1
    leg.save(update_fields=["status", "sent_at", "attempts"])
    in_order = sorted(movements, key=lambda each: (each.source == ledger.HOUSE, each.target == ledger.HOUSE))
    reference = f"leg:{leg.pk}:{leg.attempts}"
    transfers.order(reference, PURPOSE, in_order, whole=True, together=True, leg=leg.pk)
    return reference


def _movements(leg: Leg, fraction: Fraction, instruction: Instruction) -> Iterator[Movement]:
    trade, symbol, product = leg.trade, leg.trade.symbol, leg.trade.product_type
    shares, cash = shares_source(fraction), cash_source(fraction)
    collected = set(trade.escrows.filter(status=Escrow.Status.HELD).values_list("source", flat=True))
    giving_shares = ESCROW if shares in collected else shares
    paying = ledger.cash_account(fraction.account.member.clearer.code) if leg.is_switched else cash
    if cash in collected:
        paying = ESCROW

    def move(asset: str, source: str, target: str, amount: int) -> Movement:
        return Movement(INSTRUCTION, instruction.pk, asset, source, target, amount)

    if instruction.quantity > 0:
        yield move(symbol, ledger.HOUSE, product.custody_of(fraction) or shares, fraction.quantity)
    else:
        if pledged := product.pledged_by(fraction):
            yield move(symbol, pledged.ledger_account, shares, pledged.quantity)
        yield move(symbol, giving_shares, ledger.HOUSE, fraction.quantity)
    if instruction.cash > 0:
        yield move(PESO, ledger.HOUSE, cash, instruction.cash)
    elif instruction.cash < 0:
        yield move(PESO, paying, ledger.HOUSE, -instruction.cash)


def note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    leg = Leg.objects.select_related("trade").get(pk=outcome.context["leg"], status=Status.SENT)
    leg.status = Status.SETTLED if any(outcome.moved) else Status.FAILED
    leg.short_of = next((asset for asset in outcome.short if asset != PESO), PESO) if outcome.short else ""
    leg.save(update_fields=["status", "short_of"])
    if leg.status == Status.SETTLED:
        _settle(leg)
    take_back_ungranted(leg.trade)


def _settle(leg: Leg) -> None:
    trade, now = leg.trade, clock.now()
    settled = leg.instructions.exclude(status=Instruction.Status.CLOSED)
    settled.update(status=Instruction.Status.SETTLED, pending=0, settled_at=now)
    Record.objects.bulk_create(
        Record(type=Record.Type.SETTLEMENT, at=now, actor=audit.SYSTEM, instruction=each, note="") for each in settled
    )
    fractions = open_fractions(trade)
    report_retaken(trade.fractions.all())
    trade.product_type.after_leg(leg, fractions)
    if leg.kind == Kind.OPENING:
        trade.escrows.filter(status=Escrow.Status.HELD).update(status=Escrow.Status.USED)
    else:
        change_positions(fractions, -1)
    audit.record_all(None, "leg.settled", ((leg, member, {}) for member in sorted({trade.buyer, trade.seller})))


forward(__name__, {"clearing.released": "OPENS_WITH ENDS_WITH"})
