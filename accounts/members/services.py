from django.db import transaction
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from accounts.members.models import Member
from accounts.sas.models import STANDARD_ACCOUNTS, Account
from accounts.users.models import User
from core import audit
from core.access import Right
from core.actors import require
from core.database import save_valid
from core.refusals import Refusal


@transaction.atomic
def admit_member(*, actor: User | None, member: Member) -> Member:
    """Admit a member and open its standard accounts (art. 4.3.1.1)."""
    require(actor, Right.OPERATE)
    if member.clearing_member and member.clearing_member.kind != Member.Kind.GENERAL:
        message = _("Only a general clearing member clears for others.")
        raise Refusal("not_a_general_member", message, field="clearing_member")
    save_valid(member)
    Account.objects.bulk_create(
        Account(member=member, code=code, kind=kind, book=book) for code, (kind, book) in STANDARD_ACCOUNTS.items()
    )
    audit.record(actor, "member.admitted", member, member.code, values=model_to_dict(member))
    return member


@transaction.atomic
def update_member(*, actor: User | None, member: Member) -> None:
    require(actor, Right.OPERATE)
    save_valid(member)
    audit.record(actor, "member.updated", member, member.code, values=model_to_dict(member))
