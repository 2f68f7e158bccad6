"""Operators cancel a margin call that should not have been issued, such as one on a mistaken price."""

from collections.abc import Callable

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from guarantees.calls.models import CallCancellation, MarginCall

# Packages above this one undo what the call had caused there.
WHEN_CANCELLED: list[Callable[[MarginCall], None]] = []


@four_eyes("call.cancel", gettext_lazy("Cancel a margin call"), Right.OPERATE, CallCancellation)
@transaction.atomic
def cancel_call(*, actor: User | None, call: MarginCall, reason: str) -> CallCancellation:
    """A call that was met can be cancelled too, which frees what was posted for it."""
    require(actor, Right.OPERATE)
    if not (reason := reason.strip()):
        raise Refusal("invalid", _("A value is required."), field="reason")
    locks.take(locks.Lock.BOOKS)
    call.refresh_from_db()
    if call.status == MarginCall.Status.CANCELLED:
        raise Conflict("already_cancelled", _("This margin call has already been cancelled."), "1.6.2.7")
    cancellation = _record(actor, call, reason)
    for undo in WHEN_CANCELLED:
        undo(call)
    readers = [*users_with(Right.READ_FIRM, call.member), *users_with(Right.OPERATE, None)]
    text = gettext_noop("The margin call of %(amount)s on %(member)s was cancelled.")
    notify(readers, text, call.path, member=call.member.code, amount=call.amount)
    return cancellation


def end_calls(member: Member) -> None:
    """Of a member that has no positions left. They were rightly issued, so a miss still counts."""
    for call in MarginCall.objects.filter(member=member, met_at=None):
        _record(None, call, _("The member has no positions left."))


def _record(actor: User | None, call: MarginCall, reason: str) -> CallCancellation:
    now = clock.now()
    call.status, call.met_at = MarginCall.Status.CANCELLED, call.met_at or now
    call.save(update_fields=["status", "met_at"])
    audit.record(actor, "margin_call.cancelled", call.pk, call.member.code, amount=call.amount, reason=reason)
    return CallCancellation.objects.create(call=call, at=now, actor=audit.name_of(actor), reason=reason)
