"""Four-eyes approval. It wraps the service itself, so no page, API route or admin action can go round it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import models, transaction
from django.db.models import F
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.access import Duty, Right
from core.actors import cleared_to_act, is_cleared, require_duty
from core.approvals.arguments import describe, pack, unpack
from core.approvals.by_hand import by_hand, is_in_request
from core.approvals.models import VALID_FOR, Approval
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal, Text
from core.words.codes import NAMES

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


Effect = Callable[..., Iterable[tuple[Text, str]]]

# By the start of an act's name, unless it states its own. Any other is the duty of operations.
DUTIES = {
    Duty.RISK: ("default.", "fund.", "letter.", "call.", "parameter", "haircut", "segment.", "occasion."),
    Duty.SECURITY: ("user.", "list."),
}


@dataclass(frozen=True)
class Act:
    service: Callable[..., Any]
    label: Text
    model: type[models.Model] | None
    effect: Effect | None = None
    duty: Duty = Duty.OPERATIONS
    check_shown: Callable[..., None] | None = None


ACTS: dict[str, Act] = {}
ASKED_WITH_ANY_DUTY = {"user.token"}  # only its approver needs the act's


class AwaitingApproval(Refusal):
    """Not done yet: the request is stored. Do not let it pass through an enclosing transaction."""

    status = 202

    def __init__(self, approval: Approval) -> None:
        message = _("The request waits for a second person's approval.")
        super().__init__("awaiting_approval", message, details=[{"approval": approval.pk}])
        self.approval = approval


class NotReady(Conflict):
    """What the approver must see is still being computed."""

    def __init__(self, message: Text) -> None:
        super().__init__("figures_not_ready", message)


def four_eyes(
    name: str,
    label: Text,
    right: Right,
    model: type[models.Model] | None = None,
    *,
    effect: Effect | None = None,
    duty: Duty | None = None,
    for_operators: Callable[..., bool] | None = None,
    check_shown: Callable[..., None] | None = None,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Hold a service back where the actor's firm asks for it, and always if `right` is the operators'.

    `name` is stored with waiting requests, so it must never change. `effect` takes the service's arguments but the
    actor, and tells the approver what would change. `for_operators` takes them all, and says whether an operator needs
    a second one. Without it, an operator who does a firm's act by hand does. `check_shown` takes those of `effect`, and
    refuses a person's approval while the effect cannot be told.
    """
    needed = duty or next((each for each, starts in DUTIES.items() if name.startswith(starts)), Duty.OPERATIONS)

    def guard(service: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        ACTS[name] = Act(service, label, model, effect, needed, check_shown)
        NAMES[name] = label

        @wraps(service)
        def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            actor: Any = kwargs["actor"]
            if is_cleared() or actor is None:
                return service(*args, **kwargs)
            is_an_operators = bool(for_operators and actor.may(Right.OPERATE)) or by_hand(actor=actor)
            is_the_house = right == Right.OPERATE or is_an_operators
            if is_the_house and actor.may(Right.OPERATE):
                require_duty(actor, needed)
            if is_the_house:
                is_held = for_operators is None or for_operators(**kwargs)
            else:
                is_held = bool(actor.firm and actor.firm.four_eyes)
            if not is_held:
                return service(*args, **kwargs)
            arguments = pack({key: value for key, value in kwargs.items() if key != "actor"})
            with transaction.atomic(), cleared_to_act():  # a rehearsal, so that a hopeless request fails at once
                service(*args, **{**kwargs, **unpack(arguments)})
                transaction.set_rollback(True)
            raise AwaitingApproval(_request(actor, name, Right.OPERATE if is_the_house else right, arguments))

        return guarded

    return guard


def ask_operators(actor: Any, act: str, **arguments: Any) -> AwaitingApproval:
    """For a service that finds by itself that it needs an operator's approval, whoever called it, the system too.

    Raise the result once the caller's transaction has ended.
    """
    return AwaitingApproval(_request(actor, act, Right.OPERATE, pack(arguments)))


@transaction.atomic
def _request(actor: Any, act: str, right: Right, arguments: Any) -> Approval:
    firm, firm_code = (actor.firm, actor.firm_code) if actor else (None, "")
    facts = {"act": act, "arguments": arguments, "right": right, "firm": firm_code, "requested_by": actor}
    if waiting := Approval.objects.waiting().filter(**facts).first():
        return waiting
    approval = Approval.objects.create(requested_at=clock.now(), **facts)
    audit.record(actor, "approval.requested", approval, firm_code)
    others = [user for user in users_with(right, firm) if user != actor]
    if right == Right.OPERATE:
        others = [user for user in others if ACTS[act].duty in user.duties]
    text = gettext_noop("%(user)s asks for your approval.")
    if actor is None:
        text = gettext_noop("A scheduled load waits for your approval.")
    notify(others, text, f"/approvals/{approval.pk}/", user=audit.name_of(actor))
    return approval


def details_of(approval: Approval) -> list[tuple[str, str]]:
    """What is asked, and while it waits, what it would change if it were approved now."""
    act = ACTS[approval.act]
    details: list[tuple[str, str]] = []
    try:
        arguments = unpack(approval.arguments)
        details += describe(arguments, act.model)
        if act.effect and approval.status == Approval.Status.PENDING:
            with transaction.atomic(), cleared_to_act():
                effect = [(str(label), str(text)) for label, text in act.effect(**arguments)]
                transaction.set_rollback(True)
            told = {label for label, _text in effect}
            details = [*(row for row in details if row[0] not in told), *effect]
    except Refusal as refusal:
        details.append((_("Error"), str(refusal)))
    return details


def is_being_computed(approval: Approval) -> bool:
    check = ACTS[approval.act].check_shown
    try:
        if check and approval.status == Approval.Status.PENDING:
            check(**unpack(approval.arguments))
    except Refusal as refusal:
        return isinstance(refusal, NotReady)
    return False


def expire_requests() -> None:
    Approval.objects.overdue().update(status=Approval.Status.EXPIRED, decided_at=F("requested_at") + VALID_FOR)


def _check_approver(actor: Any, approval: Approval) -> None:
    requester = approval.requested_by
    if requester and requester.is_same_person(actor):
        raise Refusal("same_person", _("Someone other than the requester must approve."))
    is_an_operators = approval.right == Right.OPERATE and requester and requester.role == "operator"
    if is_an_operators and approval.act not in ASKED_WITH_ANY_DUTY:
        require_duty(requester, ACTS[approval.act].duty)


@transaction.atomic
def decide(*, actor: Any, approval: Approval, approve: bool) -> None:
    """Approving carries the act out in the requester's name, checked afresh. The requester may only withdraw."""
    locked = Approval.objects.visible_to(actor).select_for_update().filter(pk=approval.pk).first()
    if locked is None:
        raise Forbidden
    if locked.has_expired:
        raise Conflict("expired", _("This request has expired. Ask again if it is still needed."))
    if locked.status != Approval.Status.PENDING:
        raise Conflict("already_decided", _("This has already been decided."))
    if locked.right == Right.OPERATE and locked.requested_by != actor:
        require_duty(actor, ACTS[locked.act].duty)
    if approve:
        _check_approver(actor, locked)
        if (check_shown := ACTS[locked.act].check_shown) and is_in_request():
            check_shown(**unpack(locked.arguments))
        with cleared_to_act():
            ACTS[locked.act].service(actor=locked.requested_by, **unpack(locked.arguments))
    locked.status = Approval.Status.APPROVED if approve else Approval.Status.REJECTED
    locked.decided_by, locked.decided_at = actor, clock.now()
    locked.save(update_fields=["status", "decided_by", "decided_at"])
    audit.record(actor, f"approval.{locked.status}", locked, locked.firm)
    text = (
        gettext_noop("%(user)s approved your request.")
        if approve
        else gettext_noop("%(user)s turned your request down.")
    )
    if locked.requested_by and locked.requested_by != actor:
        notify([locked.requested_by], text, f"/approvals/{locked.pk}/", user=actor.username)
