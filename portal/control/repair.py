"""Puts a wrong close right, under approval and as new records: run again until it is paid, adjusted afterwards."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from clearing.models import Charge
from core import audit, clock, formats, jobs, locks
from core.access import Right
from core.actors import require
from core.approvals.services import NotReady, four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from guarantees.books.setting_aside import MOST_PESOS
from market import sessions
from market.models import Price
from portal.control import closes, reruns
from portal.control.figures import Change, changes_between, figures_of, in_words, read_changes
from portal.control.models import CloseRun, Rerun
from portal.control.running_again import record_repair
from portal.timetable.table import TIMETABLE

ARTICLE = "1.8.1.1(1)"
LONGEST_REASON = 200
Rows = list[tuple[str, str]]


def _check_reason(reason: str) -> None:
    if not reason.strip() or len(reason) > LONGEST_REASON:
        raise Refusal("invalid", _("Give the reason, in at most 200 characters."), field="reason")


def _ended_close(day: date) -> CloseRun:
    if not jobs.has_run("reports", day):
        raise Refusal("not_closed", _("The close of %(day)s has not ended.") % {"day": day}, field="day")
    if run := closes.last_run(day):
        return run
    message = _("The close of %(day)s kept no record of its prices. Post an adjustment between members instead.")
    raise Refusal("not_recorded", message % {"day": day}, field="day")


def _check_none_is_running(day: date) -> None:
    if reruns.approved_run(day):
        raise Conflict("close_running", _("The close of %(day)s is being run again.") % {"day": day}, field="day")


def check_can_run_again(day: date) -> CloseRun:
    run = _ended_close(day)
    _check_none_is_running(day)
    if not closes.is_unpaid(day):
        message = _("The daily settlement of that close has begun. Adjust it instead.")
        raise Refusal("already_paid", message, ARTICLE, field="day")
    return run


def _entered(run: CloseRun) -> Iterator[tuple[str, str]]:
    yield from closes.entered_for_segments(run)
    for row in closes.entered_since(run):
        if isinstance(row, Price):
            used = Price.objects.filter(instrument=row.instrument, day__lte=row.day, pk__lte=run.last_price)
            before = used.order_by("day", "id").last()
            was = f"{formats.price(before.close)} ({before.day})" if before else "\N{EM DASH}"
            yield (
                _("Price of %(symbol)s") % {"symbol": row.instrument},
                f"{was} → {formats.price(row.close)} ({row.day})",
            )
        else:
            yield f"{row.get_name_display()} {row.instrument or ''}".strip(), formats.number(row.value)


def effect_of_running_again(*, day: date, reason: str = "") -> Rows:
    """The figures are those of the worker's rehearsal, so that no request waits for a whole close."""
    rows, preview = [*_entered(check_can_run_again(day))], reruns.preview_of(day)
    if preview is None or preview.state == Rerun.State.WAITING:
        return [*rows, (_("Result"), _("A worker is computing each member's figures. Look again in a moment."))]
    if preview.state != Rerun.State.DONE:
        return [*rows, (_("Error"), preview.cause)]
    return [*rows, *in_words(read_changes(preview.changes))]


def _check_figures_were_shown(*, day: date, reason: str) -> None:
    check_can_run_again(day)
    preview = reruns.preview_of(day)
    if preview is None or preview.state == Rerun.State.WAITING:
        raise NotReady(_("A worker is computing each member's figures. Look again in a moment."))
    if preview.state != Rerun.State.DONE:
        raise Refusal("rehearsal_failed", preview.cause)


@four_eyes(
    reruns.ACT,
    gettext_lazy("Run the close again"),
    Right.OPERATE,
    effect=effect_of_running_again,
    check_shown=_check_figures_were_shown,
)
@transaction.atomic
def run_close_again(*, actor: User | None, day: date, reason: str) -> Rerun:
    """The next tick does it, with the prices and parameters then in force for `day`. The first version stays."""
    require(actor, Right.OPERATE)
    _check_reason(reason)
    check_can_run_again(day)  # at once, and not after the worker has let go of the books
    locks.take(locks.Lock.BOOKS)
    check_can_run_again(day)
    return Rerun.objects.create(business_date=day, requested_by=actor, reason=reason, asked_at=clock.now())


def next_close() -> date:
    """The close whose items an adjustment joins: one whose statements have yet to be fixed."""
    calendar = sessions.calendar()
    day = calendar.on_or_after(clock.today())
    return calendar.add(day, 1) if closes.last_run(day) or jobs.has_run("close", day) else day


def _paid_on(on: date) -> tuple[str, str]:
    return _("Paid in the daily settlement of"), str(sessions.calendar().add(on, 1))


def _adjust(day: date, on: date) -> list[Change]:
    _check_none_is_running(day)
    if closes.is_unpaid(day):
        raise Refusal("not_paid", _("That close has not been paid yet. Run it again instead."), ARTICLE, field="day")
    before = figures_of(on)
    written = Charge.objects.filter(computed_on=on).count()
    for job in TIMETABLE:
        if job.correct:
            job.correct(day, on)
    if Charge.objects.filter(computed_on=on).count() == written:
        message = _("Nothing is left to adjust: enter the right prices first. A later close corrects a live future.")
        raise Refusal("nothing_to_adjust", message, field="day")
    return changes_between(before, figures_of(on))


@transaction.atomic
def effect_of_adjusting(*, day: date, reason: str = "") -> Rows:
    locks.take(locks.Lock.BOOKS)
    run, on = _ended_close(day), next_close()
    rows = [*_entered(run), *in_words(_adjust(day, on)), _paid_on(on)]
    transaction.set_rollback(True)
    return rows


@four_eyes("close.adjust", gettext_lazy("Adjust a paid close"), Right.OPERATE, effect=effect_of_adjusting)
@transaction.atomic
def adjust_close(*, actor: User | None, day: date, reason: str) -> CloseRun:
    """Charges the difference that its corrected prices and rates make to variation, expiries and penalties."""
    require(actor, Right.OPERATE)
    _check_reason(reason)
    locks.take(locks.Lock.BOOKS)
    run, on = _ended_close(day), next_close()
    changes = _adjust(day, on)
    _tell_of_adjustment(changes, on, reason)
    return record_repair(actor, day, CloseRun.Kind.ADJUSTMENT, run.version, reason, changes)


def _tell_of_adjustment(changes: Sequence[Change], on: date, reason: str) -> None:
    text = gettext_noop("The daily settlement of %(day)s will include an adjustment of %(amount)s: %(reason)s")
    paid_on = str(sessions.calendar().add(on, 1))
    for member, before, after in changes:
        readers, amount = users_with(Right.READ_FIRM, member), after.cash - before.cash
        notify(readers, text, f"/daily-settlement/?computed_on={on}", day=paid_on, amount=amount, reason=reason)


def _post_pair(on: date, payer: Account, receiver: Account, amount: int, reason: str) -> list[Change]:
    if payer == receiver:
        raise Refusal("same_account", _("Choose two different accounts."), field="receiver")
    if not 0 < amount < MOST_PESOS:
        raise Refusal("invalid", _("The amount is out of range."), field="amount")
    for name, account in (("payer", payer), ("receiver", receiver)):
        if Member.objects.filter(pk=account.member_id, status=Member.Status.WITHDRAWN).exists():
            raise Refusal("withdrawn", _("A member that has withdrawn is in no daily settlement."), field=name)
    before = figures_of(on)
    place = {"computed_on": on, "concept": Charge.Concept.ADJUSTMENT, "facts": {"reason": reason}}
    for account, signed in ((payer, -amount), (receiver, amount)):
        Charge.objects.create(member_id=account.member_id, account=account, amount=signed, **place)
    return changes_between(before, figures_of(on))


@transaction.atomic
def effect_of_posting(*, payer: Account, receiver: Account, amount: int, reason: str) -> Rows:
    on = next_close()
    parties = [(_("Pays"), str(payer)), (_("Receives"), str(receiver)), (_("Amount"), formats.pesos(amount))]
    rows = [*parties, *in_words(_post_pair(on, payer, receiver, amount, reason)), _paid_on(on)]
    transaction.set_rollback(True)
    return rows


@four_eyes("adjustment.post", gettext_lazy("Post an adjustment"), Right.OPERATE, Charge, effect=effect_of_posting)
@transaction.atomic
def post_adjustment(*, actor: User | None, payer: Account, receiver: Account, amount: int, reason: str) -> date:
    """For what no corrected price computes. It has two sides, so the house stays flat. Returns the day it is paid."""
    require(actor, Right.OPERATE)
    _check_reason(reason)
    locks.take(locks.Lock.BOOKS)
    on = next_close()
    _tell_of_adjustment(_post_pair(on, payer, receiver, amount, reason), on, reason)
    for account, signed in ((payer, -amount), (receiver, amount)):
        audit.record(actor, "adjustment.posted", account, account.member.code, amount=signed, reason=reason)
    return sessions.calendar().add(on, 1)
