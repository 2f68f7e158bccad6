"""The administrator's duties towards the firm's users (art. 1.2.5.4). Operators may do the same for anyone."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from axes.utils import reset as reset_lockout
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.inbox.mail import queue_password_link
from accounts.security.second_factor import remove_second_factor
from accounts.users.models import PROFILE_RIGHTS, Profile, Role, User, require_in_charge, security_operators
from core import audit, clock, locks
from core.access import Duty, Right
from core.approvals.arguments import changes
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Refusal

ARTICLE = "1.2.5.4"


def _check_profiles(user: User) -> None:
    offered = PROFILE_RIGHTS.get(user.role, {})
    if user.role == Role.OPERATOR and not user.profiles:
        user.profiles = sorted(Duty.values)
    if not set(user.profiles) <= set(offered) or bool(user.profiles) != bool(offered):
        message = _("Choose at least one of the profiles that exist for this role.")
        raise Refusal("invalid_profiles", message, ARTICLE, field="profiles")


def _always(**_arguments: Any) -> bool:
    return True


def _unless_it_completes_an_admission(*, actor: User, values: dict[str, Any]) -> bool:
    """A program that has just admitted a firm invites its first administrator as the same operator."""
    if by_hand(actor=actor):
        return True
    firm = values.get("member") or values.get("agent")
    if not firm or firm.users.exists() or list(values.get("profiles", ())) != [Profile.ADMINISTRATOR]:
        return True
    admission = {"action": f"{firm._meta.model_name}.admitted", "firm": firm.code, "actor": actor.username}
    return not audit.AuditRecord.objects.filter(**admission, at__gt=clock.now() - timedelta(days=1)).exists()


def _access_changes(*, user: User, profiles: list[str], is_active: bool) -> Iterator[tuple[str, str]]:
    return changes(user, {"profiles": sorted(set(profiles)), "is_active": is_active})


def _tell_the_firm(actor: User | None, user: User, text: str) -> None:
    """Of what the clearing house did to its users. The operators are told of what was done to one of them."""
    if actor and not actor.firm and (user.firm or user.role == Role.OPERATOR):
        readers = [each for each in users_with(Right.MANAGE_USERS, user.firm) if each not in (user, actor)]
        notify(readers, text, "/users/" if user.firm else "/admin/accounts/user/", user=user.username)


def _check_is_someone_new(user: User) -> None:
    if user.role == Role.OPERATOR:
        for other in User.objects.filter(role=Role.OPERATOR, is_active=True).exclude(pk=user.pk):
            if other.is_same_person(user):
                message = _("The operator %(user)s has the same document or mailbox.") % {"user": other}
                raise Refusal("same_person", message)


@four_eyes(
    "user.invite",
    gettext_lazy("Invite a user"),
    Right.MANAGE_USERS,
    User,
    for_operators=_unless_it_completes_an_admission,
)
@transaction.atomic
def invite_user(*, actor: User | None, values: dict[str, Any]) -> User:
    """Nobody but the user ever knows the password: it is chosen through a mailed link."""
    own_firm = {"role": actor.role, "member": actor.member, "agent": actor.agent} if actor and actor.firm else {}
    user = User(**(values | own_firm), is_demo=bool(actor and actor.is_demo))
    require_in_charge(actor, user)
    locks.take(locks.Lock.ACCOUNTS)
    _check_profiles(user)
    for field in ("name", "email", "document"):
        if not getattr(user, field):
            raise Refusal("invalid", _("A value is required."), ARTICLE, field=field)
    _check_is_someone_new(user)
    user.set_unusable_password()
    save_valid(user)
    queue_password_link(user, invited=True)
    facts = {"name": user.name, "email": user.email, "document": user.document, "profiles": user.profiles}
    audit.record(actor, "user.invited", user, user.firm_code, **facts)
    _tell_the_firm(actor, user, gettext_noop("The clearing house has added the user %(user)s."))
    return user


@four_eyes(
    "user.change",
    gettext_lazy("Change a user's access"),
    Right.MANAGE_USERS,
    User,
    effect=_access_changes,
    for_operators=_always,
)
@transaction.atomic
def change_access(*, actor: User | None, user: User, profiles: list[str], is_active: bool) -> None:
    """The user is told in writing. Cancelling access also revokes the user's tokens."""
    locks.take(locks.Lock.ACCOUNTS)
    user = User.objects.get(pk=user.pk)
    require_in_charge(actor, user)
    before, approvers = user.profiles, len(security_operators())
    if is_active and not user.is_active:
        _check_is_someone_new(user)
    user.profiles, user.is_active = sorted(set(profiles)), is_active
    _check_profiles(user)
    user.save(update_fields=["profiles", "is_active"])
    if user.firm and actor and actor.firm and Profile.ADMINISTRATOR in before:
        needed = 2 if user.firm.four_eyes else 1
        if sum(each.has_usable_password() for each in users_with(Right.MANAGE_USERS, user.firm)) < needed:
            message = _("The firm needs an administrator, and two while four-eyes approval is on.")
            raise Refusal("last_administrator", message, ARTICLE)
    if actor and len(security_operators()) < min(2, approvers):
        raise Refusal("last_operators", _("The clearing house needs two operators with the security profile."))
    if not is_active:
        user.tokens.filter(revoked_at=None).update(revoked_at=clock.now())
    audit.record(
        actor, "user.access_changed", user, user.firm_code, before=before, after=user.profiles, active=is_active
    )
    notify([user], gettext_noop("%(user)s changed your access to the portal."), "/me/", user=audit.name_of(actor))
    _tell_the_firm(actor, user, gettext_noop("The clearing house has changed the access of the user %(user)s."))


@four_eyes(
    "user.reset",
    gettext_lazy("Reset a user's password and second factor"),
    Right.MANAGE_USERS,
    User,
    for_operators=_always,
)
@transaction.atomic
def reset_credentials(*, actor: User | None, user: User) -> None:
    """For lost or leaked credentials: ends the user's sessions and tokens, and mails a new link."""
    require_in_charge(actor, user)
    if not user.email:
        raise Refusal("no_email", _("This user has no email address to send the link to."))
    user.set_unusable_password()
    user.save(update_fields=["password"])
    remove_second_factor(user)
    user.tokens.filter(revoked_at=None).update(revoked_at=clock.now())
    reset_lockout(username=user.username.lower())
    queue_password_link(user, invited=False)
    audit.record(actor, "user.credentials_reset", user, user.firm_code)
    _tell_the_firm(actor, user, gettext_noop("The clearing house has reset the credentials of the user %(user)s."))


@transaction.atomic
def unlock_user(*, actor: User | None, user: User) -> None:
    require_in_charge(actor, user)
    reset_lockout(username=user.username.lower())
    audit.record(actor, "user.unlocked", user, user.firm_code)
