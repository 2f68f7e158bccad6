from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.members.models import Member
from accounts.users.models import User
from core import audit
from core.access import Right
from core.actors import require
from core.approvals import services as approvals
from core.database import save_valid
from core.notifications import users_with
from core.refusals import Refusal


@approvals.four_eyes("firm.security", gettext_lazy("Change the firm's security"), Right.MANAGE_USERS, Member)
@transaction.atomic
def set_firm_security(*, actor: User, four_eyes: bool, allowed_networks: list[str], own_address: str) -> None:
    """Neither setting may shut the administrator out."""
    require(actor, Right.MANAGE_USERS)
    assert actor.firm
    firm = type(actor.firm).objects.select_for_update().get(pk=actor.firm.pk)
    able = [user for user in users_with(Right.MANAGE_USERS, firm) if user.has_usable_password()]
    if four_eyes and len(able) < 2:
        message = _("Four-eyes approval needs two administrators who can sign in.")
        raise Refusal("one_administrator", message, field="four_eyes")
    firm.four_eyes, firm.allowed_networks = four_eyes, allowed_networks
    save_valid(firm)
    if not firm.admits_address(own_address):
        message = _("The list leaves out your own address, %(address)s.") % {"address": own_address}
        raise Refusal("own_address_missing", message, "1.15.1.1", field="allowed_networks")
    audit.record(actor, "firm.security_set", firm, firm.code, four_eyes=four_eyes, allowed_networks=allowed_networks)
