"""After a restore, operators take in the trades that were accepted since the backup."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from clearing.acceptance.files import read_reports
from clearing.acceptance.intake import Receipt, count_receipts, explain
from clearing.lost_trades.decisions import take_in_lost
from clearing.trades.legs import Leg
from clearing.trades.models import Upload
from clearing.trades.product import PRODUCTS
from clearing.trades.rules import Report
from core import audit, clock, formats, jobs, locks
from core.access import Right
from core.actors import require
from core.approvals.attachments import Attachment, attach
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text
from core.tables.reader import MAX_REPORTED_PROBLEMS, UNSTATED, MalformedFile, Problem
from core.tables.values import Style

MOST_NAMED = 10


def recover_file(
    *,
    actor: User | None,
    name: str,
    content: bytes,
    reason: str,
    stated: Style = UNSTATED,
    has_opened: bool | None = None,
) -> Upload:
    """The file has the columns of any file of trades."""
    require(actor, Right.OPERATE)
    firsts: dict[str, tuple[int, Report]] = {}
    problems = []
    for number, report in read_reports(content, stated=stated):
        row, first = firsts.setdefault(report.trade, (number, report))
        if first != report:
            message = _("Row %(row)s has the same id, with other content.") % {"row": row}
            problems.append(Problem(number, "trade", report.trade, message))
    if problems:
        raise MalformedFile(problems)
    if not firsts:
        raise Refusal("empty_file", _("The file has no values to load."))
    file = attach("trades", name, [*firsts.values()])
    return recover_trades(actor=actor, file=file, reason=reason, has_opened=has_opened)


def _is_taken(receipt: Receipt) -> bool:
    return not receipt.repeated and receipt.status in ("accepted", "waiting")


def _take_in(file: Attachment, has_opened: bool | None) -> tuple[list[Report], list[Receipt]]:
    """The reports that it took, and a receipt for every row."""
    locks.take(locks.Lock.BOOKS)
    reports = [Report(*terms) for _number, terms in file.rows]
    receipts = take_in_lost(reports, has_opened)
    taken = [report for report, receipt in zip(reports, receipts, strict=True) if _is_taken(receipt)]
    if not taken:
        causes = " ".join(f"{trades}: {cause}" for cause, trades in _left_out(receipts))
        message = _("The file has no lost trade that can be taken in.")
        raise Conflict("nothing_to_recover", f"{message} {causes}".strip())
    return taken, receipts


def _left_out(receipts: list[Receipt]) -> Iterator[tuple[Text, str]]:
    by_reason = defaultdict(list)
    for receipt in receipts:
        if receipt.reason and not _is_taken(receipt):
            by_reason[receipt.reason].append(receipt.trade)
    for reason, trades in by_reason.items():
        yield str(explain(trades[0], reason)), _named(trades)


def _named(trades: list[str]) -> str:
    more = f"… ({formats.number(len(trades))})" if trades[MOST_NAMED:] else ""
    return ", ".join(trades[:MOST_NAMED]) + more


def _by_member(reports: list[Report]) -> Counter[str]:
    return Counter(member for each in reports for member in {each.buyer, each.seller})


def _openings(taken: list[Report]) -> Iterator[tuple[Text, str]]:
    two_legged = [each.trade for each in taken if PRODUCTS[each.product].has_return_leg]
    settled = Leg.objects.filter(trade__trade__in=two_legged, kind=Leg.Kind.OPENING, status=Leg.Status.SETTLED)
    booked = set(settled.values_list("trade__trade", flat=True))
    if booked:
        yield (
            _("Opening legs that are booked as settled, and not sent"),
            _named([each for each in two_legged if each in booked]),
        )
    if to_send := [each for each in two_legged if each not in booked]:
        yield _("Opening legs that will be sent to the depository"), _named(to_send)


def _effect(*, file: Attachment, reason: str, has_opened: bool | None = None) -> Iterator[tuple[Text, str]]:
    taken, receipts = _take_in(file, has_opened)
    moments = [clock.at(each.date, each.time) for each in taken]
    yield _("Trades taken in"), formats.number(len(taken))
    yield _("Made between"), f"{formats.moment(min(moments))} – {formats.moment(max(moments))}"
    for member, count in sorted(_by_member(taken).items()):
        yield f"{_('Trades')} · {member}", formats.number(count)
    yield from _openings(taken)
    yield _("Already on the books"), formats.number(sum(each.repeated for each in receipts))
    for cause, trades in _left_out(receipts):
        yield f"{_('Left out')} · {trades}", str(cause)
    if closed := [str(day) for day in sorted({each.date for each in taken}) if jobs.has_run("fees", day)]:
        yield _("Days already closed, whose fees and reports lack these trades"), ", ".join(closed)


@four_eyes("trades.recover", gettext_lazy("Take in lost trades"), Right.OPERATE, effect=_effect)
@transaction.atomic
def recover_trades(*, actor: User | None, file: Attachment, reason: str, has_opened: bool | None = None) -> Upload:
    require(actor, Right.OPERATE)
    if not reason.strip():
        raise Refusal("invalid", _("A value is required."), field="reason")
    taken, receipts = _take_in(file, has_opened)
    rows = zip(file.rows, receipts, strict=True)
    exceptions = [{"row": number, **receipt._asdict()} for (number, _terms), receipt in rows if receipt.reason]
    upload = Upload.objects.create(
        name=file.name,
        at=clock.now(),
        sender=audit.name_of(actor),
        counts=count_receipts(receipts),
        exceptions=exceptions[:MAX_REPORTED_PROBLEMS],
    )
    counts = _by_member(taken)
    audit.record(actor, "trades.recovered", file, counts=upload.counts, reason=reason)
    text = gettext_noop("The clearing house has taken in lost trades, as of their own time: %(count)s.")
    for member in Member.objects.filter(code__in=counts):
        notify(users_with(Right.READ_FIRM, member), text, "/trades/?date=", count=str(counts[member.code]))
    notify(users_with(Right.OPERATE, None), text, f"/uploads/{upload.pk}/", count=str(len(taken)))
    return upload
