"""What one dividend or split means to the accounts that a user may see."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Sum
from django.http import HttpResponse

from accounts.models import Account, User
from clearing.corporate.entitlements import UNPAID, due_of, parties_of
from clearing.corporate.models import Adjustment, Claim, CorporateAction
from core import clock
from core.web.pdf import pdf_response, render_pdf

MOST_LINES = 300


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
        "pending": pending[:MOST_LINES],
        "owed": {"shares": sum(each.shares for each in pending), "cash": sum(each.cash for each in pending)},
        "paid": claims.aggregate(all_shares=Sum("shares"), all_cash=Sum("cash")),
        "claims": claims.order_by("id")[:MOST_LINES],
        "adjustments": adjustments.order_by("id")[:MOST_LINES],
        "is_cut": adjustments[MOST_LINES:].exists() or claims[MOST_LINES:].exists(),
    }


def certificate(user: User, action: CorporateAction) -> HttpResponse:
    content = render_pdf("corporate/action_pdf.html", report_of(user, action) | {"now": clock.now()})
    return pdf_response(f"{action.instrument}-{action.due_on}", content)
