"""Decides lost trades by the date and hour at which each was made, and by the limits of now.

Only an accepted one is stored, so the others can be sent again once their cause is mended.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from accounts.positions.book import Deal
from clearing import exchange
from clearing.acceptance.intake import CONFLICT, REFUSED, Receipt, already_received, judge, receive_trades
from clearing.acceptance.reference import read_reference
from clearing.acceptance.storing import open_deals, store_trades
from clearing.lost_trades.two_legs import take_in_two_legs
from clearing.trades.models import Reason, Trade
from clearing.trades.product import PRODUCTS
from clearing.trades.reference import Reference
from clearing.trades.rules import Report, first_objection
from core import clock, jobs
from market import sessions
from market.splits import Split

# What a trade gets if the exchange simply sends it again after its hour.
SENT_LATE = (Reason.OUTSIDE_SESSION, Reason.WRONG_DATE)


def take_in_lost(reports: Sequence[Report], has_opened: bool | None = None) -> list[Receipt]:
    """Their ids are distinct. `has_opened` is about their opening legs. The caller holds `Lock.BOOKS`."""
    now, known = clock.now(), already_received(reports)
    receipts: dict[str, Receipt] = {}
    by_day: dict[date, list[Report]] = defaultdict(list)
    waiting = []
    for report in sorted(reports, key=lambda each: (each.date, each.time)):
        product, earlier = PRODUCTS[report.product], known.get(report.trade)
        is_in_session = report.date == now.date() and sessions.is_open(product.sessions.acceptance, now)
        can_wait = product.waits and is_in_session and not has_opened
        if earlier and earlier.report != report:
            receipts[report.trade] = Receipt(report.trade, REFUSED, CONFLICT)
        elif earlier and not _was_left_undecided(earlier.receipt, can_wait=can_wait):
            receipts[report.trade] = earlier.answer_to(report)
        elif clock.at(report.date, report.time) > now:
            receipts[report.trade] = Receipt(report.trade, REFUSED, Reason.NOT_YET_MADE.value)
        elif can_wait and not earlier:
            waiting.append(report)
        else:
            by_day[report.date].append(report)
    decided = [receipt for some in by_day.values() for receipt in _take_in_day(some, now, has_opened)]
    decided += receive_trades(actor=None, reports=waiting) if waiting else []
    receipts |= {each.trade: each for each in decided}
    return [receipts[each.trade] for each in reports]


def _was_left_undecided(earlier: Receipt, *, can_wait: bool) -> bool:
    """It was rejected only for coming late, or still waited when the backup was made."""
    return earlier.reason in SENT_LATE or (earlier.status == Trade.Status.WAITING and not can_wait)


def _take_in_day(reports: Sequence[Report], now: datetime, has_opened: bool | None) -> list[Receipt]:
    reference = read_reference(clock.at(reports[0].date, reports[0].time), reports)
    listings = {code: product.listing(reference.conditions) for code, product in PRODUCTS.items()}
    reasons = [
        first_objection(each, replace(reference.conditions, now=each.time), listings[each.product]) for each in reports
    ]
    one_of_each = {
        (each.product, each.symbol): each for each, reason in zip(reports, reasons, strict=True) if not reason
    }
    gone = {kind for kind, report in one_of_each.items() if _is_beyond_recovery(report, reference)}
    reasons = [
        reason or (Reason.BEYOND_RECOVERY.value if (each.product, each.symbol) in gone else "")
        for each, reason in zip(reports, reasons, strict=True)
    ]
    reasons, deals, checker = judge(reports, reasons, reference)
    _store({report: deal for report, deal in zip(reports, deals, strict=True) if deal}, reference, now)
    checker.finish()
    for place, report in enumerate(reports):
        if PRODUCTS[report.product].waits and not reasons[place]:
            reasons[place] = str(take_in_two_legs(report, reference, now, has_opened))
    return [
        Receipt(each.trade, REFUSED if reason else Trade.Status.ACCEPTED.value, reason)
        for each, reason in zip(reports, reasons, strict=True)
    ]


def _is_beyond_recovery(report: Report, reference: Reference) -> bool:
    """Its positions have been netted or have expired without it, or its shares have been split since."""
    splits = Split.objects.filter(instrument__symbol=report.symbol, day__gt=report.date)
    if PRODUCTS[report.product].waits:
        return splits.exists()
    calendar, contract = sessions.calendar(), reference.contracts.get(report.symbol)
    ends_on = calendar.on_or_after(contract.last_day(calendar) if contract else reference.terms_of(report).due)
    return jobs.has_run(PRODUCTS[report.product].ending_job, ends_on) or splits.exists()


def _store(accepted: dict[Report, Deal], reference: Reference, now: datetime) -> None:
    rejected = Trade.objects.filter(trade__in=[each.trade for each in accepted])
    ids = dict(rejected.values_list("trade", "id"))
    if new := {report: deal for report, deal in accepted.items() if report.trade not in ids}:
        store_trades([*new], [""] * len(new), [*new.values()], reference, now, is_bounded=True)
    again = {report: deal for report, deal in accepted.items() if report.trade in ids}
    for due in {deal.due for deal in again.values()}:
        some = [ids[report.trade] for report, deal in again.items() if deal.due == due]
        Trade.objects.filter(pk__in=some).update(status=Trade.Status.ACCEPTED, reason="", settlement_date=due)
    if again:
        open_deals([ids[each.trade] for each in again], [*again], [*again.values()], reference, is_bounded=True)
    for trade, pk in ids.items():  # the exchange was told that these were rejected
        exchange.tell(exchange.EXCHANGE, f"recovery:{pk}", trade=trade, status=Trade.Status.ACCEPTED.value, reason="")
