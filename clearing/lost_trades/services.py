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
from clearing.trades.models import Upload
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


def recover_file(*, actor: User | None, name: str, content: bytes, reason: str, stated: Style = UNSTATED) -> Upload:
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
    return recover_trades(actor=actor, file=attach("trades", name, [*firsts.values()]), reason=reason)


def _is_taken(receipt: Receipt) -> bool:
    return not receipt.repeated and receipt.status in ("accepted", "waiting")


def _take_in(file: Attachment) -> tuple[list[Report], list[Receipt]]:
    """The reports that it took, and a receipt for every row."""
    locks.take(locks.Lock.BOOKS)
    reports = [Report(*terms) for _number, terms in file.rows]
    receipts = take_in_lost(reports)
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
        more = f"… ({formats.number(len(trades))})" if trades[MOST_NAMED:] else ""
        yield str(explain(trades[0], reason)), ", ".join(trades[:MOST_NAMED]) + more


def _by_member(reports: list[Report]) -> Counter[str]:
    return Counter(member for each in reports for member in {each.buyer, each.seller})


def _effect(*, file: Attachment, reason: str) -> Iterator[tuple[Text, str]]:
    taken, receipts = _take_in(file)
    moments = [clock.at(each.date, each.time) for each in taken]
    yield _("Trades taken in"), formats.number(len(taken))
    yield _("Made between"), f"{formats.moment(min(moments))} – {formats.moment(max(moments))}"
    for member, count in sorted(_by_member(taken).items()):
        yield f"{_('Trades')} · {member}", formats.number(count)
    yield _("Already on the books"), formats.number(sum(each.repeated for each in receipts))
    for cause, trades in _left_out(receipts):
        yield f"{_('Left out')} · {trades}", str(cause)
    if closed := [str(day) for day in sorted({each.date for each in taken}) if jobs.has_run("fees", day)]:
        yield _("Days already closed, whose fees and reports lack these trades"), ", ".join(closed)


@four_eyes("trades.recover", gettext_lazy("Take in lost trades"), Right.OPERATE, effect=_effect)
@transaction.atomic
def recover_trades(*, actor: User | None, file: Attachment, reason: str) -> Upload:
    require(actor, Right.OPERATE)
    if not reason.strip():
        raise Refusal("invalid", _("A value is required."), field="reason")
    taken, receipts = _take_in(file)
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
