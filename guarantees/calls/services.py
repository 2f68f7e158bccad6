"""Margin calls: issued on an intraday price, met with collateral, and escalated after their deadline."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, Q, QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from core import audit, bounds, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.recall import until_changed
from core.refusals import Refusal, Text
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.calls import held_prices
from guarantees.calls.models import IntradayPrice, MarginCall
from guarantees.calls.rules import call_amount, is_triggered
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.loading import accounts_at_risk
from market import sessions
from market.models import Instrument

Status = MarginCall.Status
# Packages above this one add what else follows when a call's deadline passes.
WHEN_MISSED: list[Callable[[MarginCall], None]] = []


def record_price(
    *, actor: User | None, instrument: Instrument, price: Decimal, is_estimate: bool = False
) -> list[MarginCall]:
    """An estimate is an operator's price for a suspended share, and needs no trigger (art. 4.5.3.3)."""
    require(actor, Right.OPERATE if is_estimate else Right.SEND_TRADES)
    bounds.check(price, bounds.PRICE, "price")
    with transaction.atomic():
        basis = _begin()
        if instrument.pk not in basis.prices:
            message = _("This instrument has no closing price to compare with.")
            raise Refusal("no_close", message, "4.5.3.2", field="instrument")
        close = basis.prices[instrument.pk]
        held = held_prices.hold_if_doubtful(actor, instrument, price, close, is_estimate=is_estimate) if actor else None
        if held is None:
            return _record(actor, basis, [IntradayPrice(instrument=instrument, price=price, is_estimate=is_estimate)])
    raise held


def _moves_and_calls(*, day: date, lines: list[str]) -> Iterator[tuple[Text, str]]:
    lot = held_prices.still_held(day, lines)
    yield _("Rows to store"), formats.number(len(lot))
    yield from held_prices.moves_of(lot)
    for call in release_prices(actor=None, day=day, lines=lines):
        yield f"{_('Margin call')} · {call.member.code}", formats.pesos(call.amount)


@four_eyes(
    held_prices.ACT,
    gettext_lazy("Accept intraday prices that are out of proportion"),
    Right.OPERATE,
    effect=_moves_and_calls,
)
@transaction.atomic
def release_prices(*, actor: User | None, day: date, lines: list[str]) -> list[MarginCall]:
    """The whole lot makes one call on each member, whose hour runs from now."""
    require(actor, Right.SEND_TRADES)
    basis = _begin()
    lot = held_prices.still_held(day, lines)
    lasts = [IntradayPrice(instrument=each.instrument, price=each.price, is_estimate=each.is_estimate) for each in lot]
    return _record(actor, basis, lasts)


def _begin() -> Basis:
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    sessions.require_open(sessions.Session.DEPOSITS, now, "1.6.2.7")
    return Basis(now.date())


def _record(actor: User | None, basis: Basis, lasts: list[IntradayPrice]) -> list[MarginCall]:
    now = clock.now()
    for last in lasts:
        last.at = now
        last.save()
    prices = call_prices(basis)
    triggering = [last for last in lasts if last.instrument_id in prices]
    if not triggering:
        return []
    for last in triggering:
        audit.record(actor, "margin_call.triggered", last.instrument, price=last.price, is_estimate=last.is_estimate)
    instrument, is_estimate = triggering[0].instrument, triggering[0].is_estimate
    own, already = holdings.members_own(basis), called_risk(now)
    calls, article = [], "2.5.1.5" if instrument.expiry else "4.5.3.3" if is_estimate else "4.5.3.2"
    taken = held_for_variation(basis.day)
    for member, accounts in _simulate(basis, prices).items():
        risks = [*(account["risk"] for account in accounts), -taken[member]]
        excess = own[member, Purpose.INDIVIDUAL] + own[member, Purpose.EXTRAORDINARY]
        if amount := call_amount(risks, max(excess, already.get(member, 0))):
            breakdown = {
                "prices": [
                    [basis.instruments[pk].symbol, str(basis.prices[pk]), str(moved)] for pk, moved in prices.items()
                ],
                "accounts": sorted(accounts, key=lambda account: account["risk"]),
                "excess": excess,
                **({"held_for_variation": taken[member]} if taken[member] else {}),
                "called_before": max(0, already.get(member, 0) - excess),
            }
            facts = {"risk": -sum(risks), "amount": amount, "article": article}
            deadline = now + timedelta(minutes=int(basis.parameters["call_minutes"]))
            calls.append(
                MarginCall.objects.create(
                    member_id=member, issued_at=now, deadline=deadline, breakdown=breakdown, **facts
                )
            )
            announce(calls[-1], gettext_noop("Margin call: %(member)s must post %(amount)s by %(deadline)s."))
    return calls


def call_prices(basis: Basis) -> dict[int, Decimal]:
    """Today's last price of each instrument that is past its trigger, and the prices that follow it."""
    todays = IntradayPrice.objects.filter(at__gte=clock.at(basis.day, time()), price__gt=0)  # 0.1.0 stored zeros
    prices, triggers = {}, basis.derivatives.call_fluctuations(basis.parameters["call_share"])
    lasts = sorted(todays.order_by("instrument_id", "-id").distinct("instrument_id"), key=lambda each: each.pk)
    traded, move_of = {last.instrument_id for last in lasts}, basis.derivatives.move_of
    for last in lasts:
        pk, close = last.instrument_id, basis.prices[last.instrument_id]
        is_contract = pk in basis.derivatives.contracts
        if last.is_estimate or (not is_contract and is_triggered(last.price, close, basis.call_triggers[pk])):
            prices[pk] = last.price
        for group in basis.derivatives.groups_moved_by(pk):
            if not (last.is_estimate or abs(move_of(pk, last.price, close)) >= triggers[group]):
                continue
            moved = basis.derivatives.following(group, pk, last.price, basis.prices, traded)
            futures = basis.derivatives.futures_of(group).keys() & moved.keys()
            # After a move of the spot, a future must pass the trigger too (art. 2.5.1.5(1)(B)(c)).
            passing = [abs(move_of(each, moved[each], basis.prices[each])) >= triggers[group] for each in futures]
            if last.is_estimate or any(passing) or not futures:
                prices |= moved
    return prices


def _simulate(basis: Basis, prices: Mapping[int, Decimal]) -> dict[int, list[dict[str, Any]]]:
    """By clearing member, the accounts with a position in those instruments that would be short at those prices."""
    moved = basis.at_prices(prices)
    short = defaultdict(list)
    for books in exposures.in_batches(moved, accounts_at_risk()):
        affected = {pk: each for pk, each in books.items() if prices.keys() & each.book.net_quantities().keys()}
        cover = exposures.collateral_of(moved, affected)
        names = {each.pk: str(each) for each in Account.objects.filter(pk__in=affected).select_related("member")}
        for pk, each in affected.items():
            if (required := each.book.margin(moved.terms)) > cover[pk]:
                row = {
                    "account": names[pk],
                    "collateral": cover[pk],
                    "required": required,
                    "risk": cover[pk] - required,
                }
                short[each.clearing_member].append(row)
    return short


def called_risk(now: datetime) -> dict[int, int]:
    """What each member's own guarantees must keep: today's calls, and older ones never met."""
    standing = MarginCall.objects.filter(Q(issued_at__gte=clock.at(now.date(), time())) | Q(met_at=None))
    return dict(standing.exclude(status=Status.CANCELLED).values_list("member").annotate(Max("risk")))


def variation_calls(day: date) -> QuerySet[MarginCall]:
    """Those for a loss that the close will charge anyway. What meets them covers nothing else that day."""
    issued = MarginCall.objects.filter(issued_at__range=(clock.at(day, time()), clock.at(day, time.max)))
    return issued.filter(breakdown__has_key="variation").exclude(status=Status.CANCELLED)


def held_for_variation(day: date) -> Counter[int]:
    """By clearing member."""
    return Counter(dict(variation_calls(day).values_list("member").annotate(Sum("amount"))))


def follow_calls() -> None:
    """Close the calls that are met, and escalate those past their deadline. The caller holds `Lock.BOOKS`."""
    unmet = list(MarginCall.objects.filter(met_at=None).select_related("member"))
    now = clock.now()
    own = holdings.members_own(Basis(now.date())) if unmet else {}
    for call in unmet:
        if own[call.member_id, Purpose.INDIVIDUAL] + own[call.member_id, Purpose.EXTRAORDINARY] >= call.risk:
            call.status, call.met_at = Status.MET, now
            notice = gettext_noop("%(member)s has met the margin call of %(amount)s.")
        elif call.status == Status.PENDING and now >= call.deadline:
            call.status = Status.OVERDUE
            notice = gettext_noop("%(member)s missed the deadline of %(deadline)s for a margin call of %(amount)s.")
        else:
            continue
        call.save(update_fields=["status", "met_at"])
        announce(call, notice)
        for consequence in WHEN_MISSED if call.status == Status.OVERDUE else ():
            consequence(call)


@until_changed
def members_overdue() -> set[int]:
    return set(MarginCall.objects.filter(status=Status.OVERDUE).values_list("member", flat=True))


def announce(call: MarginCall, text: str) -> None:
    member: Member = call.member
    audit.record(None, f"margin_call.{call.status}", call.pk, member.code, amount=call.amount)
    readers = [*users_with(Right.READ_FIRM, member), *users_with(Right.OPERATE, None)]
    notify(readers, text, call.path, member=member.code, amount=call.amount, deadline=formats.moment(call.deadline))
