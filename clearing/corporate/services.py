"""Operators announce dividends and splits, and the morning of their date applies them."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from clearing.corporate.dividends import claim_dividend
from clearing.corporate.models import CorporateAction
from clearing.corporate.splits import apply_split
from clearing.delivery.orders import require_answers
from core import audit, clock
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.refusals import Refusal


@four_eyes("corporate.announce", gettext_lazy("Announce a dividend or split"), Right.OPERATE, CorporateAction)
@transaction.atomic
def announce(*, actor: User | None, action: CorporateAction) -> None:
    require(actor, Right.OPERATE)
    if action.due_on <= clock.today():
        raise Refusal("too_late", _("Choose a date after today."), field="due_on")
    save_valid(action)
    audit.record(actor, "corporate_action.announced", action, kind=action.kind, rate=str(action.rate))


def apply_corporate_actions(day: date) -> dict[str, int]:
    due = list(CorporateAction.objects.filter(is_applied=False, due_on__lte=day).order_by("kind", "id"))
    if due:
        require_answers(purposes=())
    for action in due:
        (apply_split if action.kind == action.Kind.SPLIT else claim_dividend)(action, day)
        action.is_applied = True
        action.save(update_fields=["is_applied"])
    return {"applied": len(due)}
