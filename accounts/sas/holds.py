"""The clearing house suspends a client's account, and only the clearing house lifts that."""

from collections.abc import Iterator

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.sas.life_cycle import set_account_status
from accounts.sas.models import Account
from accounts.users.models import User
from core import audit, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.arguments import changes
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal

NOTICES = {
    True: gettext_noop("The clearing house has suspended the account %(account)s: %(reason)s"),
    False: gettext_noop("The clearing house has lifted its suspension of the account %(account)s: %(reason)s"),
}


def _effect(*, account: Account, is_held: bool, reason: str) -> Iterator[tuple[str, str]]:
    return changes(account, {"is_held": is_held})


@four_eyes(
    "account.hold",
    gettext_lazy("Suspend an account, or lift its suspension"),
    Right.OPERATE,
    Account,
    effect=_effect,
    duty=Duty.RISK,
)
@transaction.atomic
def hold_account(*, actor: User | None, account: Account, is_held: bool, reason: str) -> None:
    """It takes no new trade and settles those it has. Once the hold is lifted, its member may reactivate it."""
    require(actor, Right.OPERATE)
    if not reason.strip():
        raise Refusal("invalid", _("A value is required."), field="reason")
    locks.take(locks.Lock.ACCOUNTS)
    account = Account.objects.select_related("member").get(pk=account.pk)
    if account.is_held == is_held:
        raise Conflict("already_decided", _("This has already been decided."))
    if is_held:
        set_account_status(actor=None, account=account, status=Account.Status.SUSPENDED)
    Account.objects.filter(pk=account.pk).update(is_held=is_held)
    audit.record(
        actor, "account.held" if is_held else "account.hold_lifted", account, account.member.code, reason=reason
    )
    readers = users_with(Right.MANAGE_ACCOUNTS, account.member)
    notify(readers, NOTICES[is_held], f"/accounts/{account.pk}/", account=account.code, reason=reason)
