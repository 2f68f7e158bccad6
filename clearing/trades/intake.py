"""Takes in the exchange's trades: any number of them with the same few queries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import Account, Member, User
from accounts.positions.book import PositionChanges, PositionKey
from accounts.sas.models import DAILY_CODE
from clearing.trades.models import Fraction, Reason, Trade, reason_article
from clearing.trades.rules import Conditions, Report, rejection_reason, trade_amount
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.database import copy_rows, query, reserve_ids
from core.refusals import Conflict, Refusal
from guarantees.limits.checker import LimitChecker
from market import sessions
from market.models import Instrument
from market.parameters import Parameters

REFUSED = "refused"
CONFLICT = "conflicting_trade"
TRADE_COLUMNS = (*Report._fields, "id", "amount", "instrument_id", "settlement_date", "status", "reason", "received_at")
FRACTION_COLUMNS = ("trade_id", "side", "account_id", "settlement_date", "quantity", "amount")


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
    return {outcome: counts[outcome] for outcome in ("accepted", "rejected", "repeated", REFUSED)}


@transaction.atomic
def receive_trades(*, actor: User | None, reports: Sequence[Report]) -> list[Receipt]:
    """Accept or reject each trade, in order (art. 4.2.1.3). Sending a trade again changes nothing."""
    require(actor, Right.SEND_TRADES)
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    reference = _read_reference(now, reports)
    known = _already_received(reports)
    checker = LimitChecker(reference.account_ids.values())
    receipts, fresh = [], []
    for report in reports:
        if earlier := known.get(report.trade):
            same = earlier[0] == report
            receipts.append(earlier[1]._replace(repeated=True) if same else Receipt(report.trade, REFUSED, CONFLICT))
            continue
        reason = rejection_reason(report, reference.conditions) or _check_limits(report, reference, checker)
        receipt = Receipt(report.trade, "rejected" if reason else "accepted", reason)
        known[report.trade] = (report, receipt)
        receipts.append(receipt)
        fresh.append((report, receipt))
    _store(fresh, reference, now)
    checker.finish()
    if receipts:
        refused = [receipt.trade for receipt in receipts if receipt.status == REFUSED][:100]
        audit.record(actor, "trades.received", receipts[0].trade, counts=count_receipts(receipts), refused=refused)
    return receipts


@dataclass(frozen=True)
class _Reference:
    conditions: Conditions
    settlement_date: date
    instrument_ids: dict[str, int]
    account_ids: dict[tuple[str, str], int]

    def account_for(self, member: str, code: str) -> int:
        """With no valid final account, a cash trade waits in the daily account (art. 4.3.1.3)."""
        return self.account_ids.get((member, code)) or self.account_ids[member, DAILY_CODE]


def _read_reference(now: datetime, reports: Sequence[Report]) -> _Reference:
    today, calendar = now.date(), sessions.calendar()
    window = sessions.windows(today)[sessions.Session.CASH_ACCEPTANCE]
    members = {member.code: member for member in Member.objects.select_related("clearing_member")}
    shares = list(Instrument.objects.filter(kind=Instrument.Kind.SHARE))
    parties = {
        party for each in reports for party in ((each.buyer, each.buyer_account), (each.seller, each.seller_account))
    }
    wanted = parties | {(member, DAILY_CODE) for member, _code in parties}
    codes = {code for _member, code in parties}
    named = Account.objects.taking_trades(Account.Book.CASH, today).filter(code__in=codes)
    accounts = (named | Account.objects.filter(code=DAILY_CODE)).values_list("member__code", "code", "id")
    return _Reference(
        Conditions(
            today=today,
            now=now.time(),
            hours=(window.opens, window.closes) if calendar.is_business_day(today) else None,
            member_can_trade={code: member.can_trade for code, member in members.items()},
            shares={share.symbol for share in shares},
            eligible={share.symbol for share in shares if share.is_eligible},
        ),
        settlement_date=calendar.add(today, int(Parameters(today)["cash_settlement_days"])),
        instrument_ids={share.symbol: share.pk for share in shares},
        account_ids={(member, code): pk for member, code, pk in accounts if (member, code) in wanted},
    )


def _check_limits(report: Report, reference: _Reference, checker: LimitChecker) -> str:
    fits = checker.admit_cash(
        reference.account_for(report.buyer, report.buyer_account),
        reference.account_for(report.seller, report.seller_account),
        reference.instrument_ids[report.symbol],
        reference.settlement_date,
        report.quantity,
        trade_amount(report.quantity, report.price),
    )
    return "" if fits else Reason.LIMIT_EXCEEDED.value


def _already_received(reports: Sequence[Report]) -> dict[str, tuple[Report, Receipt]]:
    rows = query(
        f"SELECT {', '.join(Report._fields)}, status, reason FROM clearing_trade"
        " WHERE trade IN (SELECT unnest(string_to_array(%s, E'\\n')))",
        ["\n".join(report.trade for report in reports)],
    )
    return {row[0]: (Report(*row[:-2]), Receipt(row[0], *row[-2:])) for row in rows}


def _store(decided: Sequence[tuple[Report, Receipt]], reference: _Reference, now: datetime) -> None:
    trades: list[tuple[Any, ...]] = []
    fractions: list[tuple[Any, ...]] = []
    positions = PositionChanges()
    received_at, due = now.isoformat(), reference.settlement_date
    for pk, (report, receipt) in zip(reserve_ids(Trade, len(decided)), decided, strict=True):
        amount = trade_amount(report.quantity, report.price)
        instrument = reference.instrument_ids.get(report.symbol)
        accepted = not receipt.reason
        trades.append(
            (*report, pk, amount, instrument, due if accepted else None, receipt.status, receipt.reason, received_at)
        )
        if accepted and instrument:
            for side, account in (
                ("buy", reference.account_for(report.buyer, report.buyer_account)),
                ("sell", reference.account_for(report.seller, report.seller_account)),
            ):
                fractions.append((pk, side, account, due, report.quantity, amount))
                positions.add(
                    PositionKey(account, instrument, report.date, due), side == "buy", report.quantity, amount
                )
    copy_rows(Trade, TRADE_COLUMNS, trades)
    copy_rows(Fraction, FRACTION_COLUMNS, fractions)
    positions.apply()
