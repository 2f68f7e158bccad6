"""Four-eyes approval. It wraps the service itself, so no page, API route or admin action can go round it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import models, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.access import Right
from core.approvals.arguments import describe, pack, unpack
from core.approvals.models import Approval
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal, Text

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Act:
    service: Callable[..., Any]
    label: Text
    model: type[models.Model] | None


ACTS: dict[str, Act] = {}
_cleared: ContextVar[bool] = ContextVar("cleared_to_act", default=False)


class AwaitingApproval(Refusal):
    """Not done yet: the request is stored. Do not let it pass through an enclosing transaction."""

    status = 202

    def __init__(self, approval: Approval) -> None:
        message = _("The request waits for a second person's approval.")
        super().__init__("awaiting_approval", message, details=[{"approval": approval.pk}])
        self.approval = approval


def four_eyes(
    name: str, label: Text, right: Right, model: type[models.Model] | None = None
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Hold a service back where the actor's firm asks for it, and always if `right` is the operators'.

    `name` is stored with waiting requests, so it must never change.
    """

    def guard(service: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        ACTS[name] = Act(service, label, model)

        @wraps(service)
        def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            actor: Any = kwargs["actor"]
            if _cleared.get() or actor is None or not (right == Right.OPERATE or (actor.firm and actor.firm.four_eyes)):
                return service(*args, **kwargs)
            arguments = pack({key: value for key, value in kwargs.items() if key != "actor"})
            with transaction.atomic(), _cleared_to_act():  # a rehearsal, so that a hopeless request fails at once
                service(*args, **{**kwargs, **unpack(arguments)})
                transaction.set_rollback(True)
            raise AwaitingApproval(_request(actor, name, right, arguments))

        return guarded

    return guard


@contextmanager
def _cleared_to_act() -> Iterator[None]:
    token = _cleared.set(True)
    try:
        yield
    finally:
        _cleared.reset(token)


@transaction.atomic
def _request(actor: Any, act: str, right: Right, arguments: Any) -> Approval:
    facts = {"act": act, "arguments": arguments, "right": right, "firm": actor.firm_code, "requested_by": actor}
    if waiting := Approval.objects.filter(status=Approval.Status.PENDING, **facts).first():
        return waiting
    approval = Approval.objects.create(requested_at=clock.now(), **facts)
    audit.record(actor, "approval.requested", approval, actor.firm_code)
    others = [user for user in users_with(right, actor.firm) if user != actor]
    notify(others, gettext_noop("%(user)s asks for your approval."), f"/approvals/{approval.pk}/", user=actor.username)
    return approval


def details_of(approval: Approval) -> list[tuple[str, str]]:
    try:
        return list(describe(unpack(approval.arguments), ACTS[approval.act].model))
    except Conflict as gone:
        return [(_("Error"), str(gone))]


@transaction.atomic
def decide(*, actor: Any, approval: Approval, approve: bool) -> None:
    """Approving carries the act out in the requester's name, checked afresh. The requester may only withdraw."""
    locked = Approval.objects.visible_to(actor).select_for_update().filter(pk=approval.pk).first()
    if locked is None:
        raise Forbidden
    if locked.status != Approval.Status.PENDING:
        raise Conflict("already_decided", _("This has already been decided."))
    if approve and locked.requested_by == actor:
        raise Refusal("same_person", _("Someone other than the requester must approve."))
    if approve:
        with _cleared_to_act():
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
    if locked.requested_by != actor:
        notify([locked.requested_by], text, f"/approvals/{locked.pk}/", user=actor.username)
