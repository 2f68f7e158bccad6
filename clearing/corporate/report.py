"""What one dividend or split means to the accounts that a user may see."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Sum
from django.http import HttpResponse
from django.utils.translation import gettext as _

from accounts.models import Account, User
from clearing.corporate.entitlements import UNPAID, due_of, parties_of
from clearing.corporate.models import Adjustment, Claim, CorporateAction
from clearing.netting.certificate import Annex, certificate
from core import formats
from core.refusals import Text


class Owing(NamedTuple):
    """One side of a dividend that is not yet paid, positive when it is to be received."""

    action: CorporateAction
    account: Account
    quantity: int
    cash: int
    shares: int


def pending_for(user: User, action: CorporateAction | None = None) -> Iterator[Owing]:
    visible = Account.objects.visible_to(user)
    for entitlement in (UNPAID.filter(action=action) if action else UNPAID).order_by("id"):
        due = due_of(entitlement)
        for party, sign in zip(parties_of(entitlement), (-1, 1), strict=True):
            if visible.filter(pk=party.account_id).exists():
                yield Owing(entitlement.action, party.account, entitlement.quantity, sign * due.cash, sign * due.shares)


def report_of(user: User, action: CorporateAction) -> dict[str, Any]:
    adjustments = Adjustment.objects.visible_to(user).filter(action=action).select_related("account__member")
    claims = Claim.objects.visible_to(user).filter(action=action).select_related("account__member")
    pending = list(pending_for(user, action))
    return {
        "action": action,
        "pending": pending,
        "owed": {"shares": sum(each.shares for each in pending), "cash": sum(each.cash for each in pending)},
        "paid": claims.aggregate(all_shares=Sum("shares"), all_cash=Sum("cash")),
        "claims": claims.order_by("id"),
        "adjustments": adjustments.order_by("id"),
    }


def action_certificate(user: User, action: CorporateAction) -> HttpResponse:
    facts: list[tuple[Text, str]] = [
        (_("First day without the right"), formats.day(action.ex_date)),
        (_("Paid or applied on"), formats.day(action.due_on)),
    ]
    if action.is_withdrawn:
        facts.append((action.state, f"{formats.moment(action.withdrawal.at)} · {action.withdrawal.reason}"))
    return certificate(
        f"{action.instrument}-{action.due_on}-{action.pk}",
        title=f"{action.instrument} · {action.terms}",
        status=action.state,
        article="4.8.1" if action.is_split else "4.4.3.24, 4.4.3.25",
        facts=facts,
        annex=Annex(user, "corporate/tables.html", report_of(user, action)),
    )
