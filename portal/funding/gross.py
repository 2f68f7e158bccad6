"""The cash of gross legs that are still to settle, each as its product says (arts. 4.4.3.21, 4.4.3.22)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from clearing.financing.escrow import cash_source
from clearing.models import Escrow, Fraction, Leg, Trade
from core import clock
from core.money import PESO
from portal.funding.lines import Concept, Line, State
from portal.funding.outlook import Outlook

Kind, Status = Leg.Kind, Leg.Status


def leg_in_words(leg: Leg) -> str:
    return f"{leg.trade.product_type.label} {leg}"


def gross_legs(outlook: Outlook) -> Iterator[Line]:
    legs = _legs(outlook)
    trades = {leg.trade_id for leg in legs}
    fractions: dict[int, list[Fraction]] = defaultdict(list)
    open_ones = Fraction.objects.open().filter(trade__in=trades)
    for fraction in open_ones.select_related("account__member__clearing_member", "agent"):
        fractions[fraction.trade_id].append(fraction)
    held = Escrow.objects.filter(trade__in=trades, status=Escrow.Status.HELD)
    collected = set(held.values_list("trade", "source"))
    for leg in legs:
        sides = fractions[leg.trade_id]
        awaits_agent = leg.kind != Kind.RETURN and any(fraction.awaits_agent for fraction in sides)
        due_at = next_attempt(outlook, leg, awaits_agent=awaits_agent)
        if due_at is None:
            continue
        has_paid = [
            each for each in sides if leg.kind == Kind.OPENING and (leg.trade_id, cash_source(each)) in collected
        ]
        for (payer, pays), amount in _cash_by_payer(leg, sides, has_paid).items():
            state = _state(leg, pays=pays, awaits_agent=awaits_agent)
            yield Line(payer, due_at, Concept.GROSS_LEG, amount, state, leg.trade.path, leg_in_words(leg))


def _legs(outlook: Outlook) -> list[Leg]:
    """With those that a trade will have if it is accepted, unsaved."""
    unfinished = [status for status in Status if status not in Leg.FINISHED]  # as values, so that their index serves
    stored = Leg.objects.filter(status__in=unfinished, due_on__lte=outlook.last_day).select_related("trade")
    waiting = Trade.objects.filter(status=Trade.Status.WAITING)
    planned = [Leg(trade=trade, **leg._asdict()) for trade in waiting for leg in trade.product_type.legs_of(trade)]
    legs = [*stored.order_by("id"), *(leg for leg in planned if leg.due_on <= outlook.last_day)]
    theirs = Fraction.objects.open().filter(outlook.paid_by_them(), trade__in={leg.trade_id for leg in legs})
    trades = set(theirs.values_list("trade", flat=True))
    return [leg for leg in legs if leg.trade_id in trades]


def _cash_by_payer(leg: Leg, fractions: Sequence[Fraction], has_paid: Sequence[Fraction]) -> Counter[tuple[str, bool]]:
    """What a firm pays is kept apart from what it receives: on both sides of a leg, it must still have the cash."""
    cash: Counter[tuple[str, bool]] = Counter()
    for fraction in fractions:
        amount, member = leg.trade.product_type.flow_of(leg, fraction).cash, fraction.account.member
        pays = amount < 0
        if not (pays and fraction in has_paid):
            payer = member.clearer if pays and leg.is_switched else fraction.agent or member
            cash[payer.code, pays] += amount
    return cash


def _state(leg: Leg, *, pays: bool, awaits_agent: bool) -> State:
    if leg.status == Status.FAILED:
        return State.OVERDUE if pays and leg.short_of == PESO else State.ESTIMATED
    return State.ESTIMATED if awaits_agent or leg.trade.status == Trade.Status.WAITING else State.KNOWN


def next_attempt(outlook: Outlook, leg: Leg, *, awaits_agent: bool = False) -> datetime | None:
    """None for a leg that is no longer tried, because its delay now ends in cash."""
    product, due = leg.trade.product_type, outlook.calendar.on_or_after(leg.due_on)
    if not leg.sent_at:
        windows = outlook.windows(due)
        hour = product.leg_hour(leg, windows, awaits_agent=awaits_agent)
        if awaits_agent and leg.is_late_for_agents:
            hour = windows[product.sessions.legs_open].closes
        if due > outlook.today or clock.at(due, hour) >= outlook.now:
            return clock.at(due, hour)
    if leg.status == Status.SENT:
        return outlook.now
    retry_at = None
    if leg.sent_at and leg.status == Status.FAILED:
        retry_at = leg.sent_at + timedelta(minutes=int(outlook.parameters["retry_minutes"]))
    moment = outlook.when_open(product.sessions.legs_open, retry_at, until=product.sessions.legs_end)
    if leg.attempts and product.delay_ends_in_cash and leg.short_of != PESO:
        last_day = outlook.calendar.add(due, int(outlook.parameters["delay_days"]))
        return moment if moment.date() <= last_day else None
    return moment
