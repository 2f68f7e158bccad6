"""Extended hours (arts. 4.7.1.2, 1.8.1.1(4)). One applies to the whole market, and moves the jobs that follow it."""

from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import User
from clearing.extensions.fees import charge_extension
from clearing.extensions.models import SETTLEMENT_SESSIONS, Extension
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from market import sessions
from market.models import LaterClosing
from market.parameters import Parameters
from market.sessions import Session

NOTICE_FOR_COLLATERAL = timedelta(minutes=10)
STAGES_OF_CASH_SETTLEMENT = (Session.CLIENT_DELIVERY, Session.DELIVERY, Session.DISTRIBUTION, Session.PARTIAL)


@four_eyes("extension.request", gettext_lazy("Ask for extended hours"), Right.EXTEND, Extension)
@transaction.atomic
def request_extension(*, actor: User, session: str, reason: str) -> Extension:
    member, now = actor.member, clock.now()
    is_settlement = session in SETTLEMENT_SESSIONS
    if not (actor.may(Right.EXTEND) and member) or (is_settlement and member.clearing_member_id):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    article, today = "4.7.1.2" if is_settlement else "1.8.1.1", now.date()
    closes = sessions.closing_of(Session(session), today)
    if not sessions.calendar().is_business_day(today) or now >= closes - (
        timedelta() if is_settlement else NOTICE_FOR_COLLATERAL
    ):
        raise Refusal("too_late", _("It is too late to extend this session today."), article, field="session")
    todays = Extension.objects.filter(day=today)
    asked = todays.filter(member=member, session__in=SETTLEMENT_SESSIONS).exists()
    if is_settlement and (asked or todays.filter(session=session, status=Extension.Status.APPROVED).exists()):
        raise Refusal(
            "once_a_day",
            _("A settlement session is extended once, and a member asks once a day."),
            article,
            field="session",
        )
    until = closes + timedelta(minutes=int(Parameters(today)["extension_minutes"]))
    if until > sessions.closing_of(Session.CLOSE, today):
        raise Refusal("beyond_the_close", _("No session can run past the end of the close."), article, field="session")
    extension = Extension(member=member, day=today, session=session, reason=reason, until=until.time())
    save_valid(extension)
    audit.record(actor, "extension.requested", extension, member.code, reason=reason)
    text = gettext_noop("%(member)s asks for extended hours.")
    notify(users_with(Right.OPERATE, None), text, "/extensions/?show=all", member=str(member))
    return extension


@transaction.atomic
def decide_extension(*, actor: User | None, extension: Extension, approve: bool) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    extension.refresh_from_db()
    if extension.status != Extension.Status.PENDING:
        raise Conflict("already_decided", _("This has already been decided."))
    session = Session(extension.session)
    if approve:
        if clock.now() >= sessions.closing_of(session, extension.day):
            raise Refusal("too_late", _("It is too late to extend this session today."), "4.7.1.2")
        moved = (session, *(STAGES_OF_CASH_SETTLEMENT if session == Session.CASH_SETTLEMENT else ()))
        LaterClosing.objects.bulk_create(
            LaterClosing(day=extension.day, session=each, closes=extension.until) for each in moved
        )
        charge_extension(extension)
    extension.status = Extension.Status.APPROVED if approve else Extension.Status.REJECTED
    extension.save(update_fields=["status"])
    audit.record(actor, f"extension.{extension.status}", extension, extension.member.code)
    text = (
        gettext_noop("Hours are extended until %(hour)s.")
        if approve
        else gettext_noop("Your request for extended hours was turned down.")
    )
    notify(users_with(Right.EXTEND, extension.member), text, "/extensions/?show=all", hour=f"{extension.until:%H:%M}")
