"""Operators admit, suspend and withdraw members and agents."""

from collections.abc import Callable, Iterator
from typing import Any

from django.contrib.auth.models import Group
from django.db import transaction
from django.db.models import Q
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.agents.grants import revoke
from accounts.members.models import usual_segments
from accounts.members.records import keep_change, record_change
from accounts.members.segments import check_clears, check_no_default_open, in_order, open_standard_accounts
from accounts.models import Account, Agent, Member, MembershipRecord, User
from accounts.sas.identity import normalise_nit
from accounts.screening.firms import screen_entrant, screen_firms
from core import audit, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.arguments import changes
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Refusal

STATUS_NOTICES = {
    "active": gettext_noop("The clearing house has reinstated %(firm)s."),
    "suspended": gettext_noop("The clearing house has suspended %(firm)s."),
    "withdrawn": gettext_noop("%(firm)s has withdrawn from the clearing house."),
}
# Packages above this one settle what a withdrawing member has pending, or refuse to let it go.
DEPARTURES: list[Callable[[Member, MembershipRecord], None]] = []
# And tell its approver what that would move.
DEPARTURE_EFFECTS: list[Callable[[Member], Iterator[tuple[str, str]]]] = []


@four_eyes(
    "firm.admit_member", gettext_lazy("Admit a member"), Right.OPERATE, Member, duty=Duty.RISK, for_operators=by_hand
)
@transaction.atomic
def admit_member(*, actor: User | None, member: Member) -> Member:
    """Admit a member to its segments, and open their standard accounts (arts. 1.1.2.1, 4.3.1.1)."""
    member.segments = in_order(member.segments or usual_segments())
    if clearer := member.clearing_member:
        check_can_clear(clearer, member, "clearing_member")
    _admit(actor, member)
    open_standard_accounts(member)
    for segment in member.segments:
        keep_change(member, MembershipRecord.Kind.ADMITTED, segment=segment)  # the admission is audited as one act
    return member


def check_can_clear(clearer: Member, member: Member, field: str) -> None:
    clearer = Member.objects.get(pk=clearer.pk)
    if clearer.kind != Member.Kind.GENERAL or clearer.status != Member.Status.ACTIVE:
        raise Refusal("not_a_general_member", _("Only a general clearing member clears for others."), field=field)
    if clearer.leaves_on:
        raise Refusal("member_leaving", _("A member that is leaving takes on nothing new."), "1.2.4.1", field=field)
    check_clears(clearer, member.segments, field)


@four_eyes(
    "firm.admit_agent", gettext_lazy("Admit an agent"), Right.OPERATE, Agent, duty=Duty.RISK, for_operators=by_hand
)
@transaction.atomic
def admit_agent(*, actor: User | None, agent: Agent) -> Agent:
    agent.group = Group.objects.get_or_create(name=f"agent {agent.code}")[0]
    _admit(actor, agent)
    return agent


def _admit(actor: User | None, firm: Member | Agent) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    if Member.objects.filter(code=firm.code).exists() or Agent.objects.filter(code=firm.code).exists():
        raise Refusal("code_taken", _("A member or agent already has this code."), field="code")
    firm.nit = normalise_nit(firm.nit)
    save_valid(firm)
    screen_entrant(firm)
    audit.record(actor, f"{firm._meta.model_name}.admitted", firm, firm.code, values=model_to_dict(firm))


# Each of these changes only by an act of its own.
NOT_EDITED = ("code", "status", "kind", "clearing_member", "segments", "leaves_on", "default_stage", "group")
SECURITY_FIELDS = {"four_eyes", "allowed_networks"}


def update_firm(*, actor: User | None, firm: Member | Agent) -> None:
    """Asks for whatever differs between `firm` and its stored row."""
    stored = type(firm).objects.get(pk=firm.pk)
    names = [field.name for field in firm._meta.fields if field.name not in NOT_EDITED]
    values = {name: getattr(firm, name) for name in names if getattr(firm, name) != getattr(stored, name)}
    change = change_firm_security if values.keys() & SECURITY_FIELDS else change_firm
    change(actor=actor, firm=stored, values=values)


def _changes(*, firm: Member | Agent, values: dict[str, Any]) -> Iterator[tuple[str, str]]:
    return changes(firm, values)


def _beyond_its_name(*, values: dict[str, Any], **_arguments: Any) -> bool:
    return bool(values.keys() - {"name"})


@transaction.atomic
def _change(*, actor: User | None, firm: Member | Agent, values: dict[str, Any]) -> None:
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.ACCOUNTS)
    firm = type(firm).objects.get(pk=firm.pk)
    before = model_to_dict(firm, list(values))
    for name, value in values.items():
        setattr(firm, name, value)
    firm.nit = normalise_nit(firm.nit)
    save_valid(firm)
    screen_firms([firm])
    audit.record(actor, f"{firm._meta.model_name}.updated", firm, firm.code, values=model_to_dict(firm), before=before)
    if actor and values:
        text = gettext_noop("The clearing house has changed the details of %(firm)s. The audit trail shows which.")
        notify(users_with(Right.MANAGE_USERS, firm), text, "/audit/?show=all", firm=str(firm))


change_firm = four_eyes(
    "firm.change",
    gettext_lazy("Change a member's or agent's details"),
    Right.OPERATE,
    Member,
    effect=_changes,
    duty=Duty.RISK,
    for_operators=_beyond_its_name,
)(_change)
change_firm_security = four_eyes(
    "firm.change_security",
    gettext_lazy("Change the firm's security"),
    Right.OPERATE,
    Member,
    effect=_changes,
    duty=Duty.SECURITY,
)(_change)


def _status_changes(*, firm: Member | Agent, status: str) -> Iterator[tuple[str, str]]:
    yield from changes(firm, {"status": status})
    if status == Member.Status.WITHDRAWN and isinstance(firm, Member):
        for tell in DEPARTURE_EFFECTS:
            yield from tell(firm)


def _by_hand_or_reinstating(*, actor: User, status: str, **_arguments: Any) -> bool:
    return by_hand(actor=actor) or status == Member.Status.ACTIVE


@four_eyes(
    "firm.status",
    gettext_lazy("Suspend, reinstate or withdraw a member or agent"),
    Right.OPERATE,
    Member,
    effect=_status_changes,
    duty=Duty.RISK,
    for_operators=_by_hand_or_reinstating,
)
@transaction.atomic
def set_firm_status(*, actor: User | None, firm: Member | Agent, status: str) -> None:
    """A suspended firm takes on nothing new and settles what it has. It withdraws only when nothing is open.

    Recording a member's withdrawal again settles whatever it has left.
    """
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    firm.refresh_from_db()
    if status == Member.Status.WITHDRAWN and isinstance(firm, Member):
        _let_go(actor, firm)
    if firm.status == status:
        return
    if status == Member.Status.ACTIVE and isinstance(firm, Member):
        _clear_of_default(firm)
    elif status == Member.Status.WITHDRAWN and isinstance(firm, Agent):
        _check_agent_may_leave(firm)
        revoke(firm)
    administrators = users_with(Right.MANAGE_USERS, firm)
    has_left = firm.status == Member.Status.WITHDRAWN
    firm.status = status
    firm.save(update_fields=["status"])
    if status == Member.Status.ACTIVE and has_left:
        screen_entrant(firm)
    audit.record(actor, f"{firm._meta.model_name}.{status}", firm, firm.code)
    notify(administrators, STATUS_NOTICES[status], firm=str(firm))


def _clear_of_default(member: Member) -> None:
    if member.default_stage == Member.DefaultStage.DECLARED:
        raise Refusal("in_default", _("A member in default cannot be reinstated while its default stands."), "1.7.2.2")
    member.default_stage = ""
    member.save(update_fields=["default_stage"])


def _let_go(actor: User | None, member: Member) -> None:
    if member.cleared_members.exclude(status=Member.Status.WITHDRAWN).exists():
        raise Refusal("clears_for_others", _("The member still clears for other members."), "1.2.4.1")
    if member.status != Member.Status.WITHDRAWN:
        check_no_default_open(member, member.segments)
    record = record_change(actor, member, MembershipRecord.Kind.WITHDRAWN)
    for settle in DEPARTURES:
        settle(member, record)
    member.leaves_on = None
    member.save(update_fields=["leaves_on"])


def _check_agent_may_leave(agent: Agent) -> None:
    if (
        Account.objects.filter(Q(custodian=agent) | Q(payment_agent=agent))
        .exclude(status=Account.Status.CLOSED)
        .exists()
    ):
        raise Refusal("agent_in_use", _("Open accounts still name this agent."), "1.2.4.2")
