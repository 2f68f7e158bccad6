"""Sends gross legs to the depository, each as one order that happens whole or not at all (arts. 4.4.3.21, 4.4.3.22)."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from django.db.models import Q

from clearing.financing.escrow import ESCROW, cash_source, shares_source
from clearing.financing.models import Escrow
from clearing.netting.models import Instruction
from clearing.netting.rows import INSTRUCTION
from clearing.netting.rules import instruction_type
from clearing.packages.fallback import fall_back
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
    due = [leg for leg in legs if _is_time(leg, now)]
    for leg in due:
        _send(leg, now)
    return len(due)


def _is_time(leg: Leg, now: datetime) -> bool:
    day = sessions.calendar().on_or_after(leg.due_on)
    if leg.status == Status.FAILED:
        return _is_time_to_retry(leg, day, now)
    is_return = leg.kind == Kind.RETURN
    if is_return and not leg.trade.legs.filter(kind=Kind.OPENING, status=Status.SETTLED).exists():
        return False
    awaits_agent = not is_return and any(fraction.awaits_agent for fraction in open_fractions(leg.trade))
    hour = leg.trade.product_type.leg_hour(leg, sessions.windows(day), awaits_agent=awaits_agent)
    return now >= clock.at(day, hour)


def _is_time_to_retry(leg: Leg, due: date, now: datetime) -> bool:
    assert leg.sent_at
    product, today = leg.trade.product_type, now.date()
    last_day = sessions.calendar().add(due, int(Parameters(due)["delay_days"]))
    if product.delay_ends_in_cash and leg.short_of != PESO and today > last_day:
        return False  # it is now bought in or settled in cash
    has_waited = now - leg.sent_at >= timedelta(minutes=int(Parameters(today)["retry_minutes"]))
    has_opened = now.time() >= sessions.windows(due)[product.sessions.legs_open].opens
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


def _send(leg: Leg, now: datetime) -> None:
    fractions = open_fractions(leg.trade)
    if not leg.attempts:
        fall_back([fraction for fraction in fractions if fraction.awaits_agent])
    live = leg.instructions.exclude(status=Instruction.Status.CLOSED)
    instructions = {(each.side, each.client_id or each.account_id): each for each in live}
    holders = {(each.side, each.account_id): each for each in fractions}
    moved_away = [each.pk for holder, each in instructions.items() if holder not in holders]
    live.filter(pk__in=moved_away).update(status=Instruction.Status.CLOSED)
    for holder in holders.keys() - instructions.keys():
        instructions[holder] = _instruct(leg, holders[holder])
    Instruction.objects.bulk_create(each for _holder, each in sorted(instructions.items()) if not each.pk)
    movements = [
        movement for each in fractions for movement in _movements(leg, each, instructions[each.side, each.account_id])
    ]
    leg.status, leg.sent_at, leg.attempts = Status.SENT, now, leg.attempts + 1
    leg.save(update_fields=["status", "sent_at", "attempts"])
    in_order = sorted(movements, key=lambda each: (each.source == ledger.HOUSE, each.target == ledger.HOUSE))
    transfers.order(f"leg:{leg.pk}:{leg.attempts}", PURPOSE, in_order, whole=True, together=True, leg=leg.pk)


def _movements(leg: Leg, fraction: Fraction, instruction: Instruction) -> Iterator[Movement]:
    trade, symbol, product = leg.trade, leg.trade.symbol, leg.trade.product_type
    shares, cash = shares_source(fraction), cash_source(fraction)
    if leg.is_switched and instruction.cash < 0:
        cash = ledger.cash_account(fraction.account.member.clearer.code)
    collected = set(trade.escrows.filter(status=Escrow.Status.HELD).values_list("source", flat=True))

    def move(asset: str, source: str, target: str, amount: int) -> Movement:
        return Movement(INSTRUCTION, instruction.pk, asset, ESCROW if source in collected else source, target, amount)

    if instruction.quantity > 0:
        yield move(symbol, ledger.HOUSE, product.custody_of(fraction) or shares, fraction.quantity)
    else:
        if pledged := product.pledged_by(fraction):
            yield move(symbol, pledged.ledger_account, shares, pledged.quantity)
        yield move(symbol, shares, ledger.HOUSE, fraction.quantity)
    if instruction.cash > 0:
        yield move(PESO, ledger.HOUSE, cash, instruction.cash)
    elif instruction.cash < 0:
        yield move(PESO, cash, ledger.HOUSE, -instruction.cash)


def note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    leg = Leg.objects.select_related("trade").get(pk=outcome.context["leg"], status=Status.SENT)
    leg.status = Status.SETTLED if any(outcome.moved) else Status.FAILED
    leg.short_of = next((asset for asset in outcome.short if asset != PESO), PESO) if outcome.short else ""
    leg.save(update_fields=["status", "short_of"])
    if leg.status == Status.FAILED:
        return
    trade, now = leg.trade, clock.now()
    settled = leg.instructions.exclude(status=Instruction.Status.CLOSED)
    settled.update(status=Instruction.Status.SETTLED, pending=0, settled_at=now)
    Record.objects.bulk_create(
        Record(type=Record.Type.SETTLEMENT, at=now, actor=audit.SYSTEM, instruction=each, note="") for each in settled
    )
    fractions = open_fractions(trade)
    trade.product_type.after_leg(leg, fractions)
    if leg.kind == Kind.OPENING:
        trade.escrows.filter(status=Escrow.Status.HELD).update(status=Escrow.Status.USED)
    else:
        change_positions(fractions, -1)
    audit.record_all(None, "leg.settled", ((leg, member, {}) for member in sorted({trade.buyer, trade.seller})))


forward(__name__, {"clearing.released": "OPENS_WITH ENDS_WITH"})
