"""Takes in the exchange's trades: any number of them with the same few queries."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import Account, User
from accounts.positions.book import Deal
from clearing.acceptance.reference import read_reference
from clearing.acceptance.storing import status_of, store_trades
from clearing.acceptance.waiting import take_in
from clearing.trades.models import Reason, reason_article
from clearing.trades.product import PRODUCTS
from clearing.trades.reference import Reference
from clearing.trades.rules import Report, first_objection
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.database import query
from core.memory import collector_paused
from core.recall import recalling
from core.refusals import Conflict, Refusal
from core.statements import gathering_writes
from guarantees.limits.checker import LimitChecker

REFUSED = "refused"
CONFLICT = "conflicting_trade"
FEW = 20  # up to here the round trips cost more than the rows


class Receipt(NamedTuple):
    """The answer to one report. `refused` means that nothing was stored; `repeated`, that it already was."""

    trade: str
    status: str
    reason: str = ""
    repeated: bool = False


class _Received(NamedTuple):
    report: Report
    receipt: Receipt

    def answer_to(self, again: Report) -> Receipt:
        return self.receipt._replace(repeated=True) if again == self.report else Receipt(again.trade, REFUSED, CONFLICT)


def explain(trade: str, reason: str) -> Refusal:
    """A receipt's reason, in words and with its article."""
    if reason != CONFLICT:
        return Refusal(reason, Reason(reason).label, reason_article(reason))
    message = _("Trade %(trade)s was already received with other content. Annul it and send a new id.")
    return Conflict(CONFLICT, message % {"trade": trade}, "4.2.3.5")


def count_receipts(receipts: Sequence[Receipt]) -> dict[str, int]:
    counts = Counter(["repeated" if receipt.repeated else receipt.status for receipt in receipts])
    return {outcome: counts[outcome] for outcome in ("accepted", "waiting", "rejected", "repeated", REFUSED)}


@transaction.atomic
def receive_trades(*, actor: User | None, reports: Sequence[Report]) -> list[Receipt]:
    """Decide each trade, in order (arts. 4.2.1.1 to 4.2.1.3). Sending a trade again changes nothing.

    A repo or loan is decided after the batch's cash trades, and may be left `waiting`.
    """
    require(actor, Right.SEND_TRADES)
    locks.take(locks.Lock.BOOKS)
    with recalling(), gathering_writes() if len(reports) <= FEW else collector_paused():
        receipts = _receive(reports, clock.now())
        if receipts:
            refused = [receipt.trade for receipt in receipts if receipt.status == REFUSED][:100]
            audit.record(actor, "trades.received", receipts[0].trade, counts=count_receipts(receipts), refused=refused)
    return receipts


def _receive(reports: Sequence[Report], now: datetime) -> list[Receipt]:
    reference, known = read_reference(now, reports), already_received(reports)
    firsts: dict[str, Report] = {}
    for report in reports:
        if report.trade not in known:
            firsts.setdefault(report.trade, report)
    fresh = _decide(list(firsts.values()), reference, now)
    if waiting := [each.trade for each in fresh if each.status == "waiting"]:
        decided = {
            each.trade: Receipt(each.trade, each.status, each.reason) for each in take_in(waiting, reference.agent_ids)
        }
        fresh = [decided.get(each.trade, each) for each in fresh]
    if len(fresh) == len(reports):
        return fresh
    new, receipts = dict(zip(firsts, fresh, strict=True)), []
    for report in reports:
        if earlier := known.get(report.trade):
            receipts.append(earlier.answer_to(report))
        else:
            known[report.trade] = _Received(report, new[report.trade])
            receipts.append(new[report.trade])
    return receipts


def _decide(reports: Sequence[Report], reference: Reference, now: datetime) -> list[Receipt]:
    products, conditions = dict(PRODUCTS), reference.conditions
    listings = {code: product.listing(conditions) for code, product in products.items()}
    reasons = [first_objection(report, conditions, listings[report.product]) for report in reports]
    reasons, deals, checker = judge(reports, reasons, reference)
    store_trades(reports, reasons, deals, reference, now, is_bounded=True)
    checker.finish()
    return [
        Receipt(report.trade, status_of(reason, deal), reason)
        for report, reason, deal in zip(reports, reasons, deals, strict=True)
    ]


def judge(
    reports: Sequence[Report], objections: Sequence[str], reference: Reference
) -> tuple[list[str], list[Deal | None], LimitChecker]:
    """Each report's reason, or its deal, given its first objection. Finish the checker once the deals are stored."""
    products, reasons = dict(PRODUCTS), list(objections)
    deals = [
        None if reason or products[report.product].waits else reference.deal_of(report)
        for report, reason in zip(reports, reasons, strict=True)
    ]
    checker = LimitChecker(deals=filter(None, deals))
    for place, deal in enumerate(deals):
        if reasons[place]:
            continue
        report = reports[place]
        reason = products[report.product].objection_to(report, deal, reference, checker) if deal else ""
        if not reason and reference.is_out_of_range(report):
            reason = Reason.OUT_OF_RANGE.value
        if deal and not (reason or checker.admit(*deal)):
            reason = Reason.LIMIT_EXCEEDED.value
        if reason:
            reasons[place], deals[place] = reason, None
    return reasons, deals, checker


def register_accepted(
    reports: Sequence[Report], accounts: Sequence[Account] = (), as_of: datetime | None = None
) -> None:
    """Cash trades that the clearing house itself creates, which no session or limit can refuse.

    `accounts` take those that name them even while suspended.
    """
    reference = read_reference(now := as_of or clock.now(), reports)
    reference.account_ids.update({(each.member.code, each.code, each.book): each.pk for each in accounts})
    store_trades(reports, [""] * len(reports), [*map(reference.deal_of, reports)], reference, now, is_bounded=False)


def already_received(reports: Sequence[Report]) -> dict[str, _Received]:
    rows = query(
        f"SELECT {', '.join(Report._fields)}, status, reason FROM clearing_trade"
        " WHERE trade IN (SELECT unnest(string_to_array(%s, E'\\n')))",
        ["\n".join(report.trade for report in reports)],
    )
    received = {}
    for *terms, status, reason in rows:
        report = Report(*terms)
        received[report.trade] = _Received(report, Receipt(report.trade, status, reason))
    return received
