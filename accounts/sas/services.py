import re

from django.db import transaction
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from accounts.sas.models import Account
from accounts.users.models import User
from core import audit
from core.access import Right
from core.actors import require
from core.database import save_valid
from core.refusals import Refusal


@transaction.atomic
def open_account(*, actor: User | None, account: Account) -> Account:
    require(actor, Right.OPERATE)
    check_structure(account)
    save_valid(account)
    audit.record(actor, "account.opened", account, account.member.code, values=model_to_dict(account))
    return account


def check_structure(account: Account) -> None:
    """Which kinds of account exist in which segment (arts. 1.4.1.3, 1.4.1.4, 4.3.1.1)."""
    kinds = Account.Kind
    if not re.fullmatch("[A-Z0-9]{5}", account.code):
        raise Refusal("invalid_code", _("An account code is five capitals or digits."), "1.4.1.10", field="code")
    if (account.kind == kinds.OSA_CLIENT) != (account.omnibus is not None):
        message = _("A grouped client names its omnibus account; other accounts name none.")
        raise Refusal("omnibus_mismatch", message, "1.4.1.4", field="omnibus")
    if account.kind in (kinds.DAILY, kinds.RESIDUAL):
        message = _("The daily and residual accounts are opened when the member is admitted.")
        raise Refusal("standard_account", message, "1.4.1.7", field="kind")
    if account.kind in (kinds.OSA, kinds.OSA_CLIENT, kinds.ISA_GROSS) and account.book != Account.Book.CASH:
        raise Refusal("cash_only", _("Omnibus and gross accounts take cash trades only."), "4.3.1.1", field="book")
    omnibus = account.omnibus
    if omnibus and (omnibus.kind != kinds.OSA or omnibus.member_id != account.member_id):
        message = _("A client is grouped in an omnibus account of its own member.")
        raise Refusal("not_an_omnibus", message, "1.4.1.4", field="omnibus")
