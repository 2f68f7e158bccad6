"""Which accounts an agent may consult (arts. 1.4.1.2, 1.15.1.1), kept as django-guardian permissions."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop
from guardian.shortcuts import assign_perm

from accounts.agents.models import Agent
from accounts.sas.models import VIEW_ACCOUNT, Account, AccountGrant
from accounts.users.models import User, require_for
from core import audit
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal

GRANTABLE_KINDS = (Account.Kind.ISA, Account.Kind.ISA_GROSS, Account.Kind.OWN)

# Packages above this one add what else an agent loses with those accounts, given by id.
ON_REVOCATION: list[Callable[[Agent, Collection[int]], None]] = []


def agents_granted(account: Account) -> QuerySet[Agent]:
    return Agent.objects.filter(group__in=AccountGrant.objects.filter(content_object=account).values("group"))


def grant_all(agent: Agent, accounts: Sequence[Account]) -> None:
    in_bulk: Any = Account.objects.filter(pk__in=[account.pk for account in accounts])
    assign_perm(VIEW_ACCOUNT, agent.group, in_bulk)
    text = gettext_noop("%(member)s has let you consult accounts of its clients.")
    notify(users_with(Right.MANAGE_USERS, agent), text, "/accounts/", member=str(accounts[0].member))


def revoke(agent: Agent, account: Account | None = None) -> None:
    """One grant, or all that the agent has."""
    grants = AccountGrant.objects.filter(group=agent.group_id, **({"content_object": account} if account else {}))
    account_ids = list(grants.values_list("content_object", flat=True))
    grants.delete()
    for follow in ON_REVOCATION if account_ids else ():
        follow(agent, account_ids)


@four_eyes("account.grant", gettext_lazy("Change an agent's permission"), Right.MANAGE_ACCOUNTS)
@transaction.atomic
def set_grant(*, actor: User | None, account: Account, agent: Agent, is_active: bool) -> None:
    require_for(actor, Right.MANAGE_ACCOUNTS, account.member_id)
    if not is_active:
        revoke(agent, account)
    elif account.kind not in GRANTABLE_KINDS:
        raise Refusal("no_agents_here", _("This kind of account does not admit agents."), "1.4.1.3")
    elif agent.status != Agent.Status.ACTIVE:
        raise Refusal("inactive_agent", _("The agent is not active."), "1.4.1.2")
    elif agent not in agents_granted(account):
        grant_all(agent, [account])
    action = "account.granted" if is_active else "account.grant_revoked"
    audit.record(actor, action, account, account.member.code, agent=agent.code)
