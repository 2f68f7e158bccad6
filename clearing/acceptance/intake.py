"""Takes in the exchange's trades: any number of them with the same few queries."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.positions.book import Deal
from clearing.acceptance.reference import read_reference
from clearing.acceptance.storing import status_of, store_trades
from clearing.acceptance.waiting import take_in
from clearing.trades.models import Reason, reason_article
from clearing.trades.reference import BOOKS, MAX_NOTIONAL, Reference
from clearing.trades.rules import Report, rejection_reason
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.database import query
from core.memory import collector_paused
from core.refusals import Conflict, Refusal
from guarantees.limits.checker import LimitChecker

REFUSED = "refused"
CONFLICT = "conflicting_trade"


class Receipt(NamedTuple):
    """The answer to one report. `refused` means that nothing was stored; `repeated`, that it already was."""

    trade: str
    status: str
    reason: str = ""
    repeated: bool = False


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
    with collector_paused():
        receipts = _receive(reports, clock.now())
    if receipts:
        refused = [receipt.trade for receipt in receipts if receipt.status == REFUSED][:100]
        audit.record(actor, "trades.received", receipts[0].trade, counts=count_receipts(receipts), refused=refused)
    return receipts


def _receive(reports: Sequence[Report], now: datetime) -> list[Receipt]:
    reference, known = read_reference(now, reports), _already_received(reports)
    firsts: dict[str, Report] = {}
    for report in reports:
        if report.trade not in known:
            firsts.setdefault(report.trade, report)
    fresh = _decide(list(firsts.values()), reference, now)
    if financing := [each.trade for each in fresh if each.status == "waiting"]:
        decided = {
            each.trade: Receipt(each.trade, each.status, each.reason)
            for each in take_in(financing, reference.agent_ids)
        }
        fresh = [decided.get(each.trade, each) for each in fresh]
    if len(fresh) == len(reports):
        return fresh
    new, receipts = dict(zip(firsts, fresh, strict=True)), []
    for report in reports:
        if earlier := known.get(report.trade):
            same = earlier[0] == report
            receipts.append(earlier[1]._replace(repeated=True) if same else Receipt(report.trade, REFUSED, CONFLICT))
        else:
            known[report.trade] = (report, new[report.trade])
            receipts.append(new[report.trade])
    return receipts


def _decide(reports: Sequence[Report], reference: Reference, now: datetime) -> list[Receipt]:
    reasons = [rejection_reason(report, reference.conditions) for report in reports]
    deals = [
        reference.deal_of(report) if not reason and report.product in BOOKS else None
        for report, reason in zip(reports, reasons, strict=True)
    ]
    checker = LimitChecker(deals=filter(None, deals))
    for place, deal in enumerate(deals):
        if deal and (reason := _check_limits(reports[place], deal, reference, checker)):
            reasons[place], deals[place] = reason, None
    store_trades(reports, reasons, deals, reference, now, is_bounded=True)
    checker.finish()
    return [
        Receipt(report.trade, status_of(reason, deal), reason)
        for report, reason, deal in zip(reports, reasons, deals, strict=True)
    ]


def _check_limits(report: Report, deal: Deal, reference: Reference, checker: LimitChecker) -> str:
    if report.product == "derivative":
        if not checker.can_value(deal.instrument):
            return Reason.UNPRICED.value
        if deal.amount >= MAX_NOTIONAL:
            return Reason.LIMIT_EXCEEDED.value
        named = [
            (*party, BOOKS["derivative"])
            for party in ((report.buyer, report.buyer_account), (report.seller, report.seller_account))
        ]
        if reference.contracts[report.symbol].kind == "forward" and not reference.account_ids.keys() >= set(named):
            return Reason.INVALID_ACCOUNT.value  # art. 2.3.1.2
    return "" if checker.admit(*deal) else Reason.LIMIT_EXCEEDED.value


def register_accepted(reports: Sequence[Report]) -> None:
    """Cash trades that the clearing house itself creates, which no session or limit can refuse."""
    reference = read_reference(now := clock.now(), reports)
    store_trades(reports, [""] * len(reports), [*map(reference.deal_of, reports)], reference, now, is_bounded=False)


def _already_received(reports: Sequence[Report]) -> dict[str, tuple[Report, Receipt]]:
    rows = query(
        f"SELECT {', '.join(Report._fields)}, status, reason FROM clearing_trade"
        " WHERE trade IN (SELECT unnest(string_to_array(%s, E'\\n')))",
        ["\n".join(report.trade for report in reports)],
    )
    return {row[0]: (Report(*row[:-2]), Receipt(row[0], *row[-2:])) for row in rows}
