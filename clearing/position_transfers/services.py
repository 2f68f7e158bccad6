"""A transfer of positions, from its request to the clearing house's verification (art. 1.4.2.5)."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from accounts.users.models import require_for
from clearing.position_transfers.checks import ARTICLE, check_has_positions, check_source, usable_target
from clearing.position_transfers.models import PositionTransfer
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import check_valid
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Text
from market import sessions

Status = PositionTransfer.Status
AWAITS_YOU = gettext_noop("The transfer of positions %(transfer)s awaits your answer.")
OUTCOMES: dict[str, str] = {
    Status.SCHEDULED: gettext_noop("The transfer of positions %(transfer)s is accepted, for %(day)s."),
    Status.DONE: gettext_noop("The transfer of positions %(transfer)s is recorded, and its certificate is ready."),
    Status.REJECTED: gettext_noop("The transfer of positions %(transfer)s will not go ahead."),
    Status.LAPSED: gettext_noop("The transfer of positions %(transfer)s will not go ahead."),
}


def terms_of(transfer: PositionTransfer, **_answer: Any) -> list[tuple[Text, str]]:
    """For whoever answers it, or approves an answer."""
    source, target = transfer.source, transfer.target
    terms = [
        (_("Account of origin"), source),
        (_("Holder"), source.holder or source.member.name),
        (_("Receiving member"), transfer.member),
        (_("Receiving account"), target),
        (_("Its holder"), target and (target.holder or target.member.name)),
        (_("Cause"), transfer.get_cause_display()),
        (_("Reason"), transfer.reason),
        (_("Supporting documents"), transfer.documents),
        (_("Successor"), transfer.successor),
        (_("Requested"), formats.moment(transfer.requested_at)),
        (_("To be recorded on"), transfer.due_on and formats.day(transfer.due_on)),
    ]
    return [(label, str(value)) for label, value in terms if value]


@four_eyes("position_transfer.request", gettext_lazy("Ask for a transfer of positions"), Right.SIGN, PositionTransfer)
@transaction.atomic
def request_transfer(
    *, actor: User | None, source: Account, member: Member, cause: str, reason: str, documents: str, successor: str = ""
) -> PositionTransfer:
    require_for(actor, Right.SIGN, source.member_id)
    locks.take(locks.Lock.BOOKS)
    transfer = PositionTransfer(
        source_id=source.pk,
        member_id=member.pk,
        cause=cause,
        reason=reason,
        documents=documents,
        successor=successor,
        requested_at=clock.now(),
    )
    check_valid(transfer, fields_only=True)
    check_source(transfer, clock.today())
    check_has_positions(source)
    if source.transfers_out.filter(status__in=PositionTransfer.OPEN).exists():
        raise Conflict("already_asked", _("This account already has a transfer under way."), ARTICLE, field="source")
    transfer.save()
    announce(actor, transfer)
    return transfer


@four_eyes("position_transfer.answer", gettext_lazy("Answer a transfer of positions"), Right.SIGN, effect=terms_of)
@transaction.atomic
def answer_transfer(*, actor: User, transfer: PositionTransfer, approve: bool, account: str = "") -> None:
    """The receiving member names its account, and a new clearing member agrees. The requester can only withdraw."""
    require(actor, Right.SIGN)
    transfer = _locked(transfer)
    withdraws = not approve and actor.member_id == transfer.source.member_id
    if not (withdraws or PositionTransfer.objects.awaiting(actor).filter(pk=transfer.pk).exists()):
        raise Forbidden
    if approve:
        _check(transfer, transfer.target.code if transfer.target else account)
    clearer = transfer.member.clearer
    needs_clearer = transfer.status == Status.PENDING and clearer not in (
        transfer.member,
        transfer.source.member.clearer,
    )
    transfer.status = (Status.REVIEW if needs_clearer else Status.VERIFYING) if approve else Status.REJECTED
    transfer.save(update_fields=["target", "status"])
    announce(actor, transfer)


@four_eyes("position_transfer.verify", gettext_lazy("Verify a transfer of positions"), Right.OPERATE, effect=terms_of)
@transaction.atomic
def verify_transfer(*, actor: User | None, transfer: PositionTransfer, approve: bool) -> None:
    """It is recorded on the next business day; one for a delivery at once, since its contracts end today."""
    require(actor, Right.OPERATE)
    transfer = _locked(transfer)
    if approve:
        if transfer.status != Status.VERIFYING or transfer.target is None:
            raise Conflict("not_ready", _("This transfer does not await the clearing house."), "1.4.2.5")
        _check(transfer, transfer.target.code)
        is_for_today = transfer.cause == PositionTransfer.Cause.DELIVERY
        transfer.due_on = clock.today() if is_for_today else sessions.calendar().add(clock.today(), 1)
    transfer.status = Status.SCHEDULED if approve else Status.REJECTED
    transfer.save(update_fields=["status", "due_on"])
    announce(actor, transfer)


def _locked(transfer: PositionTransfer) -> PositionTransfer:
    locks.take(locks.Lock.BOOKS)
    if found := PositionTransfer.objects.open().filter(pk=transfer.pk).first():
        return found
    raise Conflict("already_decided", _("This has already been decided."))


def _check(transfer: PositionTransfer, account: str) -> None:
    check_source(transfer, clock.today())
    transfer.target = usable_target(transfer, account, clock.today())


def signers(transfer: PositionTransfer) -> list[User]:
    return [user for member in {transfer.source.member, transfer.member} for user in users_with(Right.SIGN, member)]


def announce(actor: User | None, transfer: PositionTransfer) -> None:
    """Records its new status, and tells whoever must answer next, or else both members."""
    for code in sorted({transfer.source.member.code, transfer.member.code}):
        audit.record(actor, f"position_transfer.{transfer.status}", transfer, code)
    if transfer.status in OUTCOMES:
        day = formats.day(transfer.due_on) if transfer.due_on else ""
        notify(signers(transfer), OUTCOMES[transfer.status], transfer.path, transfer=str(transfer), day=day)
        return
    next_to_answer: dict[str, Member] = {Status.PENDING: transfer.member, Status.REVIEW: transfer.member.clearer}
    readers = users_with(Right.SIGN, next_to_answer.get(transfer.status))  # with no firm, the operators
    notify(readers, AWAITS_YOU, transfer.path, transfer=str(transfer))
