"""Takes in the exchange's trades: any number of them with the same few queries."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.positions.book import PositionChanges, PositionKey
from clearing.financing.acceptance import take_in
from clearing.trades.models import Fraction, Reason, Trade, reason_article
from clearing.trades.reference import BOOKS, MAX_NOTIONAL, Reference, read_reference
from clearing.trades.rules import Report, rejection_reason
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.database import copy_rows, query, reserve_ids
from core.memory import collector_paused
from core.refusals import Conflict, Refusal
from guarantees.limits.checker import LimitChecker

REFUSED = "refused"
CONFLICT = "conflicting_trade"
TRADE_COLUMNS = (*Report._fields, "id", "amount", "instrument_id", "settlement_date", "status", "reason", "received_at")
FRACTION_COLUMNS = (
    "trade_id",
    "side",
    "account_id",
    "settlement_date",
    "quantity",
    "amount",
    "marked_agent_id",
    "reference",
)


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
    counts = Counter("repeated" if receipt.repeated else receipt.status for receipt in receipts)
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
    reference = read_reference(now, reports)
    known = _already_received(reports)
    checker = LimitChecker(reference.account_ids.values())
    receipts, fresh = [], []
    for report in reports:
        if earlier := known.get(report.trade):
            same = earlier[0] == report
            receipts.append(earlier[1]._replace(repeated=True) if same else Receipt(report.trade, REFUSED, CONFLICT))
            continue
        reason = rejection_reason(report, reference.conditions)
        if not reason and report.product not in BOOKS:
            receipt = Receipt(report.trade, "waiting")
        else:
            reason = reason or _check_limits(report, reference, checker)
            receipt = Receipt(report.trade, "rejected" if reason else "accepted", reason)
        known[report.trade] = (report, receipt)
        receipts.append(receipt)
        fresh.append((report, receipt))
    _store(fresh, reference, now)
    checker.finish()
    if financing := [report.trade for report, receipt in fresh if receipt.status == "waiting"]:
        decided = {trade.trade: trade for trade in take_in(financing, reference.agent_ids)}
        return [
            each._replace(status=decided[each.trade].status, reason=decided[each.trade].reason)
            if each.trade in decided and each.status != REFUSED
            else each
            for each in receipts
        ]
    return receipts


def _check_limits(report: Report, reference: Reference, checker: LimitChecker) -> str:
    instrument, (due, amount) = reference.instrument_ids[report.symbol], reference.terms_of(report)
    buyer = reference.account_for(report.buyer, report.buyer_account, report.product)
    seller = reference.account_for(report.seller, report.seller_account, report.product)
    if report.product == "derivative":
        if not checker.can_value(instrument):
            return Reason.UNPRICED.value
        if amount >= MAX_NOTIONAL:
            return Reason.LIMIT_EXCEEDED.value
        named = [
            (*party, BOOKS["derivative"])
            for party in ((report.buyer, report.buyer_account), (report.seller, report.seller_account))
        ]
        if reference.contracts[report.symbol].kind == "forward" and not reference.account_ids.keys() >= set(named):
            return Reason.INVALID_ACCOUNT.value  # art. 2.3.1.2
    return "" if checker.admit(buyer, seller, instrument, due, report.quantity, amount) else Reason.LIMIT_EXCEEDED.value


def register_accepted(reports: Sequence[Report]) -> None:
    """Cash trades that the clearing house itself creates, which no session or limit can refuse."""
    now = clock.now()
    _store([(each, Receipt(each.trade, "accepted")) for each in reports], read_reference(now, reports), now)


def _already_received(reports: Sequence[Report]) -> dict[str, tuple[Report, Receipt]]:
    rows = query(
        f"SELECT {', '.join(Report._fields)}, status, reason FROM clearing_trade"
        " WHERE trade IN (SELECT unnest(string_to_array(%s, E'\\n')))",
        ["\n".join(report.trade for report in reports)],
    )
    return {row[0]: (Report(*row[:-2]), Receipt(row[0], *row[-2:])) for row in rows}


def _store(decided: Sequence[tuple[Report, Receipt]], reference: Reference, now: datetime) -> None:
    trades: list[tuple[Any, ...]] = []
    fractions: list[tuple[Any, ...]] = []
    positions = PositionChanges()
    received_at = now.isoformat()
    for pk, (report, receipt) in zip(reserve_ids(Trade, len(decided)), decided, strict=True):
        due, amount = reference.terms_of(report)
        instrument = reference.instrument_ids.get(report.symbol)
        accepted = receipt.status == "accepted"
        trades.append((*report, pk, amount, instrument, due if accepted else None, *receipt[1:3], received_at))
        if not (accepted and instrument):
            continue
        options = json.loads(report.extras) if report.extras else {}
        for side, party, account in (
            ("buy", "buyer", reference.account_for(report.buyer, report.buyer_account, report.product)),
            ("sell", "seller", reference.account_for(report.seller, report.seller_account, report.product)),
        ):
            agent, package = reference.usual_agents.get(account), ""
            if options and report.product == "cash":
                agent = reference.agent_ids.get(options.get(f"{party}_agent", ""), agent)
                package = options.get(f"{party}_reference", "")
            fractions.append((pk, side, account, due, report.quantity, amount, agent, package))
            positions.add(
                PositionKey(account, instrument, report.date, due, report.product),
                side == "buy",
                report.quantity,
                amount,
            )
    copy_rows(Trade, TRADE_COLUMNS, trades)
    copy_rows(Fraction, FRACTION_COLUMNS, fractions)
    positions.apply()
