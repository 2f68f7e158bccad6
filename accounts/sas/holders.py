"""Creates and edits holders. Each one is screened in the transaction that saves it."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.members.models import Member
from accounts.sas.checks import complete_holder
from accounts.sas.holder import HOLDER_FIELDS, Holder
from accounts.screening.outcomes import screen_holders
from accounts.users.models import User, require_for
from core import audit, clock, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Conflict, Refusal
from market import sessions


def begin_creation(actor: User | None, member: Member) -> None:
    """Who may create holders and accounts, and when; takes the lock under which they are created."""
    require_for(actor, Right.MANAGE_ACCOUNTS, member.pk)
    locks.take(locks.Lock.ACCOUNTS)
    if not Member.objects.filter(pk=member.pk, status=Member.Status.ACTIVE).exists():
        raise Refusal("inactive_member", _("The member is not active."), "1.4.1.1")
    if Member.objects.filter(pk=member.pk, leaves_on__isnull=False).exists():
        raise Refusal("member_leaving", _("A member that is leaving takes on nothing new."), "1.2.4.1")
    if actor is not None:
        sessions.require_open(sessions.Session.ACCOUNT_CREATION, clock.now(), "4.7.1.1")


def store_holders(actor: User | None, holders: Sequence[Holder]) -> None:
    Holder.objects.bulk_create(holders)
    events = ((each, each.member.code, {"values": model_to_dict(each, HOLDER_FIELDS)}) for each in holders)
    audit.record_all(actor, "holder.created", events)
    screen_holders(holders)


@four_eyes("holder.create", gettext_lazy("Create a holder"), Right.MANAGE_ACCOUNTS, Holder)
@transaction.atomic
def create_holder(*, actor: User | None, member: Member, values: dict[str, Any]) -> Holder:
    """A blocked holder is kept too, as evidence; it can have no account (art. 1.4.1.2)."""
    begin_creation(actor, member)
    holder = Holder(member=member, **values)
    complete_holder(holder)
    _check_unique(holder)
    store_holders(actor, [holder])
    return holder


@four_eyes("holder.edit", gettext_lazy("Edit a holder"), Right.MANAGE_ACCOUNTS, Holder)
@transaction.atomic
def edit_holder(*, actor: User | None, holder: Holder, values: dict[str, Any]) -> Holder:
    require_for(actor, Right.MANAGE_ACCOUNTS, holder.member_id)
    locks.take(locks.Lock.ACCOUNTS)
    holder = Holder.objects.get(pk=holder.pk)
    if holder.screening == Holder.Screening.BLOCKED:
        raise Refusal("holder_blocked", _("A blocked holder cannot be changed."), "1.11.1.2")
    before, identity = model_to_dict(holder, HOLDER_FIELDS), holder.identity
    for name, value in values.items():
        setattr(holder, name, value)
    complete_holder(holder)
    if holder.identity != identity and holder.accounts.exists():
        message = _("The document of a holder with accounts cannot change. Create another holder.")
        raise Refusal("identity_fixed", message, "1.4.1.2", field="document_number")
    _check_unique(holder)
    holder.save()
    holder.accounts.update(name=holder.name)
    changes = {name: [was, getattr(holder, name)] for name, was in before.items() if was != getattr(holder, name)}
    audit.record(actor, "holder.edited", holder, holder.member.code, **changes)
    screen_holders([holder])
    return holder


def _check_unique(holder: Holder) -> None:
    namesakes = holder.member.holders.filter(document_number=holder.document_number).exclude(pk=holder.pk)
    if twin := next((each for each in namesakes if each.identity == holder.identity), None):
        message = _("This document already belongs to %(holder)s.") % {"holder": twin.name}
        raise Conflict("duplicate_holder", message, "1.4.1.2", field="document_number")
