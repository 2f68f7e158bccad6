"""What happens to an account after it is opened: new settlement details, suspension and closure."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.agents.grants import revoke
from accounts.positions.book import mark_changed
from accounts.positions.models import Position
from accounts.sas.checks import check_account
from accounts.sas.holder import Holder
from accounts.sas.models import DERIVATIVES_FIELDS, SETTLEMENT_FIELDS, Account
from accounts.sas.opening import Registry
from accounts.sas.suitability import check_suitable, contracts_held, unsuitability
from accounts.segments import is_standard, other_positions
from accounts.users.models import User, require_for
from core import audit, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Refusal

EDITABLE_FIELDS = (*SETTLEMENT_FIELDS, *DERIVATIVES_FIELDS)
Status = Account.Status

# Packages above this one add what else an account can still hold, and say so in words.
LEFTOVERS: list[Callable[[QuerySet[Account]], str]] = []
# And why an account may not be reactivated.
KEPT_INACTIVE: list[Callable[[Account], str]] = []


def check_empty(accounts: QuerySet[Account], article: str = "", ignoring: object = None) -> None:
    if any(rows.filter(account__in=accounts).exists() for rows in (Position.objects.all(), *other_positions())):
        raise Refusal("open_positions", _("There are still open positions."), article)
    for leftover in LEFTOVERS:
        if leftover is not ignoring and (message := leftover(accounts)):
            raise Refusal("not_empty", message, article)


def _locked(actor: User | None, account: Account) -> Account:
    require_for(actor, Right.MANAGE_ACCOUNTS, account.member_id)
    locks.take(locks.Lock.ACCOUNTS)
    account = Account.objects.get(pk=account.pk)
    if account.status == Status.CLOSED:
        raise Refusal("account_closed", _("A closed account cannot change."))
    return account


@four_eyes("account.edit", gettext_lazy("Edit an account"), Right.MANAGE_ACCOUNTS, Account)
@transaction.atomic
def edit_account(*, actor: User | None, account: Account, values: dict[str, Any]) -> None:
    """An agent that the account stops naming also stops seeing it."""
    account = _locked(actor, account)
    if account.kind in (Account.Kind.DAILY, Account.Kind.RESIDUAL) or not set(values) <= set(EDITABLE_FIELDS):
        raise Refusal("fixed", _("These details of the account cannot change."))
    agents_before = {account.custodian, account.payment_agent}
    registry = Registry(account.member, [account.holder] if account.holder else [])
    locks.take(locks.Lock.BOOKS)
    rightly_held = [each for each in contracts_held(account) if not unsuitability(account, each)]
    registry.fill(account, values)
    check_account(account, registry.siblings(account))
    check_suitable(account, rightly_held)
    account.save()
    mark_changed([account.pk])  # what it is declared for decides whether its shares count
    for agent in filter(None, agents_before - {account.custodian, account.payment_agent}):
        revoke(agent, account)
    audit.record(actor, "account.edited", account, account.member.code, values=model_to_dict(account, EDITABLE_FIELDS))


@four_eyes("account.status", gettext_lazy("Suspend, reactivate or close an account"), Right.MANAGE_ACCOUNTS, Account)
@transaction.atomic
def set_account_status(*, actor: User | None, account: Account, status: str) -> None:
    """A suspended account takes no new trade and settles those it has. Closing is final."""
    account = _locked(actor, account)
    locks.take(locks.Lock.BOOKS)
    if account.is_held and status == Status.ACTIVE:
        raise Refusal("account_held", _("The clearing house has suspended this account, and only it can lift that."))
    if is_standard(account.code):
        raise Refusal("standard_account", _("A standard account stays open as long as the member."), "4.3.1.1")
    if (
        status == Status.ACTIVE
        and account.holder
        and account.holder.screening in (Holder.Screening.BLOCKED, "declined")
    ):
        raise Refusal("holder_blocked", _("The holder's screening does not allow it."), "1.11.1.2")
    if status == Status.ACTIVE and (reason := next(filter(None, (why(account) for why in KEPT_INACTIVE)), "")):
        raise Refusal("kept_inactive", reason)
    if status == Status.CLOSED:
        check_empty(Account.objects.filter(pk=account.pk))
        dependants = Account.objects.filter(Q(omnibus=account) | Q(cash_account=account)).exclude(status=Status.CLOSED)
        if dependant := dependants.first():
            message = _("The account %(code)s is grouped in this one or linked to it.") % {"code": dependant.code}
            raise Refusal("account_in_use", message)
    account.status = Status(status)
    account.save(update_fields=["status"])
    audit.record(actor, f"account.{status}", account, account.member.code)
