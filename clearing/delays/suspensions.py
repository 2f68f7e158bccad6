"""Operators record that the exchange has suspended a share, and that it trades again (arts. 4.4.3.9, 4.4.3.10)."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, Position, User
from clearing.delays.models import Suspension
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import check_valid
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from market import sessions

ARTICLE = "4.4.3.10"


@four_eyes("share.suspend", gettext_lazy("Record a share's suspension"), Right.OPERATE, Suspension)
@transaction.atomic
def suspend_share(*, actor: User | None, suspension: Suspension) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    check_valid(suspension)
    if suspension.starts_on < sessions.calendar().add(clock.today(), -1):
        message = _("A suspension can be recorded from the previous business day on.")
        raise Refusal("too_late", message, ARTICLE, field="starts_on")
    if suspension.resumes_on and suspension.resumes_on <= suspension.starts_on:
        raise Refusal("invalid", _("This must be after the suspension begins."), field="resumes_on")
    others = Suspension.objects.filter(instrument=suspension.instrument)
    overlaps = Q(resumes_on=None) | Q(resumes_on__gt=suspension.starts_on)
    begun = others.filter(overlaps, starts_on__lt=suspension.resumes_on or date.max)
    if any(each.covers(each.starts_on) for each in begun):
        raise Conflict("already_suspended", _("The share is already suspended on some of those days."), ARTICLE)
    suspension.save()
    audit.record(actor, "share.suspended", suspension, reason=suspension.reason)
    _tell_those_with_positions(suspension)


def _tell_those_with_positions(suspension: Suspension) -> None:
    text = gettext_noop("%(symbol)s is suspended from %(day)s. What is not delivered on its date is settled in cash.")
    facts = {"symbol": suspension.instrument.symbol, "day": str(suspension.starts_on)}
    holders = Position.objects.filter(instrument=suspension.instrument).values("account__member")
    for member in Member.objects.filter(pk__in=holders):
        notify(users_with(Right.MAINTAIN, member), text, "/delays/suspensions/", **facts)


@four_eyes("share.resume", gettext_lazy("End a share's suspension"), Right.OPERATE, Suspension)
@transaction.atomic
def end_suspension(*, actor: User | None, suspension: Suspension, resumes_on: date) -> None:
    """Ending it on its own first day withdraws a mistaken one."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    suspension.refresh_from_db()
    if not suspension.starts_on <= resumes_on < (suspension.resumes_on or date.max):
        raise Refusal("invalid", _("Choose a day on which the share is suspended."), field="resumes_on")
    suspension.resumes_on = resumes_on
    suspension.save(update_fields=["resumes_on"])
    audit.record(actor, "share.resumed", suspension, resumes_on=str(resumes_on))
