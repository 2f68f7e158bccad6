"""A holder passes its side of a swap on, or all its holders agree to end it. The Circular's text has neither."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, Swap, SwapSide, User
from accounts.positions.book import mark_changed
from accounts.users.models import require_for
from clearing.swaps.models import SwapRequest
from clearing.swaps.sides import Part, lapse, move_sides
from core import audit, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from guarantees.limits.guard import within_limits
from guarantees.swaps.market import ARTICLE
from market import sessions
from market.sessions import Session

Kind, Status = SwapRequest.Kind, SwapRequest.Status
NOTICES = {
    Status.PENDING: gettext_noop("A request about the swap %(trade)s awaits your answer."),
    Status.APPROVED: gettext_noop("The request about the swap %(trade)s has been approved."),
    Status.REJECTED: gettext_noop("The request about the swap %(trade)s has been turned down."),
    Status.WITHDRAWN: gettext_noop("The request about the swap %(trade)s has been withdrawn."),
}


def check_can_ask(side: SwapSide) -> None:
    if side.closed_at or side.swap.ends_on:
        raise Conflict("not_open", _("This side of the swap has been transferred, or the swap ends or has ended."))
    sessions.require_open(Session.SWAPS, clock.now(), "")
    _check_active(side.account.member)


def _check_active(member: Member) -> None:
    if not member.can_trade:
        raise Refusal("inactive_member", _("The member is not active."))


def _begin(actor: User | None, side: SwapSide) -> SwapSide:
    require_for(actor, Right.MAINTAIN, side.account.member_id)
    locks.take(locks.Lock.BOOKS)
    side = SwapSide.objects.select_related("swap", "account__member__clearing_member").get(pk=side.pk)
    check_can_ask(side)
    if SwapRequest.objects.pending().filter(side=side).exists():
        raise Conflict("already_requested", _("A request about this side still awaits its answer."))
    return side


@four_eyes("swap.transfer", gettext_lazy("Transfer a swap"), Right.MAINTAIN, SwapRequest)
@transaction.atomic
def request_transfer(
    *,
    actor: User | None,
    side: SwapSide,
    notional: int | None = None,
    target: Account | None = None,
    target_member: Member | None = None,
) -> SwapRequest:
    """To another of the member's accounts, at once; or to a member, which names its account when it accepts."""
    side = _begin(actor, side)
    check_transfer(side, notional, target, target_member)
    taker = target_member or side.account.member
    request = _open(Kind.TRANSFER, side, {taker.pk}, notional=notional or side.notional, target_member=taker)
    return _note(actor, request, Status.PENDING) if target_member else _transfer(actor, request, target)


def check_transfer(side: SwapSide, notional: int | None, target: Account | None, target_member: Member | None) -> None:
    if notional is not None and not 0 < notional <= side.notional:
        message = _("At most %(notional)s can be transferred.") % {"notional": formats.pesos(side.notional)}
        raise Refusal("invalid", message, field="notional")
    if (target is None) == (target_member is None) or target_member == side.account.member:
        raise Refusal("invalid", _("Name either an account of your own or another member."), field="target")
    if target_member:
        _check_active(target_member)
        if not Account.objects.taking_trades(Account.Book.SWAPS, clock.today()).filter(member=target_member).exists():
            raise Refusal("outside_segment", _("The member is not in this segment."), "1.1.2.1", field="target_member")


@four_eyes("swap.terminate", gettext_lazy("End a swap early"), Right.MAINTAIN, SwapRequest)
@transaction.atomic
def request_termination(*, actor: User | None, side: SwapSide, final_value: int | None = None) -> SwapRequest:
    """At today's close, at its value then or at `final_value`, once every member that holds it has agreed."""
    side = _begin(actor, side)
    swap = side.swap
    if final_value is not None and abs(final_value) > swap.notional:
        raise Refusal("invalid", _("The final value cannot exceed the notional."), field="final_value")
    holders = set(swap.sides.open().values_list("account__member", flat=True))
    request = _open(Kind.TERMINATION, side, holders, notional=swap.notional, final_value=final_value)
    return _note(actor, request, Status.PENDING) if request.awaited else _terminate(actor, request)


def _open(kind: str, side: SwapSide, members: set[int], **terms: object) -> SwapRequest:
    asker = side.account.member_id
    return SwapRequest.objects.create(
        kind=kind,
        swap=side.swap,
        side=side,
        parties=sorted(members | {asker}),
        awaited=sorted(members - {asker}),
        requested_at=clock.now(),
        **terms,
    )


@four_eyes("swap.decide", gettext_lazy("Answer a request about a swap"), Right.MAINTAIN, SwapRequest)
@transaction.atomic
def decide_request(*, actor: User, request: SwapRequest, approve: bool, target: Account | None = None) -> SwapRequest:
    """A member that is awaited agrees or turns it down. Its requester withdraws it by not approving."""
    if not (actor.may(Right.MAINTAIN) and actor.member and actor.member_id in request.parties):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    request = SwapRequest.objects.select_related("swap", "side__swap", "side__account__member").get(pk=request.pk)
    is_asker = actor.member_id == request.side.account.member_id
    if request.status != Status.PENDING or not (is_asker or actor.member_id in request.awaited):
        raise Conflict("already_decided", _("This has already been decided."))
    if not approve:
        return _note(actor, request, Status.WITHDRAWN if is_asker else Status.REJECTED)
    if is_asker:
        raise Forbidden
    check_can_ask(request.side)
    for member in Member.objects.filter(pk__in=request.parties):
        _check_active(member)
    request.awaited.remove(actor.member.pk)
    if request.kind == Kind.TRANSFER:
        return _transfer(actor, request, target)
    if not request.awaited:
        return _terminate(actor, request)
    request.save(update_fields=["awaited"])
    audit.record(actor, "swap_request.approved", request.swap, actor.member.code, kind=request.kind)
    return request


def _transfer(actor: User | None, request: SwapRequest, target: Account | None) -> SwapRequest:
    side = request.side
    usable = Account.objects.taking_trades(Account.Book.SWAPS, clock.today()).filter(member=request.target_member)
    if target is None or not usable.exclude(pk=side.account_id).filter(pk=target.pk).exists():
        message = _("Name another active account of the member in the swaps segment.")
        raise Refusal("invalid_account", message, "5.3.1.1", field="target")
    request.target = target
    _note(actor, request, Status.APPROVED)
    kept = side.notional - request.notional
    with within_limits(ARTICLE):
        move_sides({side.pk: [Part(target.pk, request.notional), Part(side.account_id, kept)]})
    return request


def _terminate(actor: User | None, request: SwapRequest) -> SwapRequest:
    """It stays margined until the close, together with what the agreed value makes either side owe."""
    _note(actor, request, Status.APPROVED)
    with within_limits(ARTICLE):
        Swap.objects.filter(pk=request.swap_id).update(ends_on=clock.today(), final_value=request.final_value)
        mark_changed(request.swap.sides.open().values_list("account", flat=True))
    lapse(SwapRequest.objects.filter(swap=request.swap))
    return request


def _note(actor: User | None, request: SwapRequest, status: SwapRequest.Status) -> SwapRequest:
    """The trail of the other members does not say who acted, since the clearing house stands between them."""
    request.status = status
    request.decided_at = None if status == Status.PENDING else clock.now()
    request.save(update_fields=["status", "decided_at", "awaited", "target"])
    facts = {"kind": request.kind, "notional": request.notional}
    for member in Member.objects.filter(pk__in=request.parties):
        is_actors = actor is not None and actor.member_id == member.pk
        audit.record(actor if is_actors else None, f"swap_request.{status}", request.swap, member.code, **facts)
        if not is_actors:
            notify(users_with(Right.MAINTAIN, member), NOTICES[status], request.path, trade=request.swap.trade)
    return request
