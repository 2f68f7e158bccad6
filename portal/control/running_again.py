"""The worker runs a close again, or rehearses that for its approver. Killed halfway, it starts over."""

import logging
from collections.abc import Callable
from datetime import date
from functools import partial

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import User
from core import audit, clock, jobs, locks
from core.access import Right
from core.incidents.services import as_refusal, close_incident, in_every_language, open_incident
from core.incidents.setbacks import Remedy
from core.incidents.units import MACHINE_FAULTS
from core.memory import collector_paused
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees.margin.models import ExposureStamp
from guarantees.models import AccountClose, LargePosition, MemberClose, MemberStress
from market import sessions
from portal.control import closes, reruns
from portal.control.figures import Change, changes_between, figures_of
from portal.control.models import CloseRun, Rerun
from portal.reports.freezing import reissue_reports
from portal.timetable.table import JOBS, TIMETABLE

log = logging.getLogger(__name__)

SCOPE = "close_again"
PATH = "/closes/"
CORRECTING = [job for job in TIMETABLE if job.correct or job.again]
STEPS = [*(job.label for job in CORRECTING), JOBS["reports"].label]


def work_on_closes() -> None:
    """Before any job, so that the daily settlement pays the new figures. The caller holds the timetable's lock."""
    for rerun in reruns.WAITING.all():
        try:
            with transaction.atomic(), collector_paused():
                locks.take(locks.Lock.BOOKS)
                _work_on(rerun)
        except Exception as error:
            _note_failure(rerun, error)


def _work_on(rerun: Rerun) -> None:
    day = rerun.business_date
    is_paid = jobs.has_run("daily_settlement", sessions.calendar().add(day, 1))
    is_outdated = rerun.is_preview and not (closes.is_unpaid(day) and reruns.preview_of(day) == rerun)
    if is_paid or is_outdated:
        _end(rerun, Rerun.State.LAPSED)
        return
    last = closes.last_run(day)
    assert last
    announce = partial(reruns.announce_step, rerun)
    if rerun.is_preview:
        with transaction.atomic():
            changes = _compute_again(day, last.version + 1, announce)
            transaction.set_rollback(True)
    else:
        changes = _run_again(rerun, last.version + 1, announce)
    rerun.changes, rerun.causes = [each.stored() for each in changes], {}
    _end(rerun, Rerun.State.DONE)


def _end(rerun: Rerun, state: str) -> None:
    rerun.state, rerun.ended_at = state, clock.now()
    rerun.save(update_fields=["state", "ended_at", "changes", "causes"])
    if not rerun.is_preview:
        close_incident(SCOPE, str(rerun.business_date))


def _compute_again(day: date, version: int, announce: Callable[[int], None]) -> list[Change]:
    before = figures_of(day)
    for model in (AccountClose, MemberClose, MemberStress):
        model.objects.filter(business_date=day).update(replaced_by=version)
    LargePosition.objects.filter(found_on=day).update(replaced_by=version)
    ExposureStamp.objects.update(stamp="")  # they may stand on the large positions that were replaced
    for step, job in enumerate(CORRECTING, 1):
        announce(step)
        if job.correct:
            job.correct(day, day)
        if job.again:
            job.again(day)
    return changes_between(before, figures_of(day))


def _run_again(rerun: Rerun, version: int, announce: Callable[[int], None]) -> list[Change]:
    day, reason = rerun.business_date, rerun.reason
    changes = _compute_again(day, version, announce)
    announce(len(STEPS))
    reissue_reports(day, version)
    text = gettext_noop(
        "The close of %(day)s was run again: %(reason)s. Your daily settlement goes from %(cash_before)s to "
        "%(cash_after)s, and your margin from %(margin_before)s to %(margin_after)s. Its reports have a new version."
    )
    for member, before, after in changes:
        cash = {"cash_before": before.cash, "cash_after": after.cash}
        margin = {"margin_before": before.margin, "margin_after": after.margin}
        readers = users_with(Right.READ_FIRM, member)
        notify(readers, text, f"/reports/?business_date={day}", day=str(day), reason=reason, **cash, **margin)
    close_incident(closes.SCOPE, str(day))
    record_repair(rerun.requested_by, day, CloseRun.Kind.AGAIN, version, reason, changes)
    _tell_operators(gettext_noop("The close of %(day)s has been run again."), day)
    return changes


def record_repair(
    actor: User | None, day: date, kind: str, version: int, reason: str, changes: list[Change]
) -> CloseRun:
    audit.record(actor, f"close.{kind}", day, reason=reason)
    audit.record_all(actor, "close.corrected", ((day, each.member.code, each.stored()) for each in changes))
    stored = [each.stored() for each in changes]
    return closes.record_run(actor, day, kind, version=version, reason=reason, changes=stored)


def _tell_operators(text: str, day: date) -> None:
    notify(users_with(Right.OPERATE, None), text, PATH, day=str(day))


@transaction.atomic
def _note_failure(rerun: Rerun, error: Exception) -> None:
    """An approved one is tried until the daily settlement opens. Past that, only a fault of the machine delays it."""
    rerun.refresh_from_db()
    day, cause = rerun.business_date, as_refusal(error)
    causes = in_every_language(cause.message)
    if causes != rerun.causes and not isinstance(error, Refusal):
        log.error("The close of %s could not be run again", day, exc_info=error)
    rerun.causes = causes
    is_passing = isinstance(error, MACHINE_FAULTS)
    if rerun.is_preview and not is_passing:
        _end(rerun, Rerun.State.FAILED)
    elif is_passing or closes.is_unpaid(day):
        rerun.save(update_fields=["causes"])
        if not rerun.is_preview:
            open_incident(SCOPE, str(day), cause, day=day, remedy=Remedy(_("See its progress"), PATH))
    else:
        _end(rerun, Rerun.State.FAILED)
        text = gettext_noop("The close of %(day)s could not be run again in time. It is paid as it was: adjust it.")
        _tell_operators(text, day)
