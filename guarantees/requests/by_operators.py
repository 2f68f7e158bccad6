"""Operators enter or return collateral for a member, as ordinary requests that the depository must confirm."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from core import locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees import exposures
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import CollateralRequest, Holding, RequestStep
from guarantees.requests import services
from market.models import Instrument

Kind = CollateralRequest.Kind


@four_eyes("collateral.enter", gettext_lazy("Enter collateral for a member"), Right.OPERATE, Holding)
@transaction.atomic
def enter_collateral(
    *,
    actor: User | None,
    member: Member,
    purpose: str,
    account: Account | None,
    instrument: Instrument | None,
    quantity: int,
    reason: str,
    key: str = "",
) -> CollateralRequest:
    _begin(actor, quantity, reason)
    if Member.objects.filter(pk=member.pk, status=Member.Status.WITHDRAWN).exists():
        raise Refusal("inactive_member", _("This member has withdrawn."), services.DEPOSIT, field="member")
    holding = services.holding_for(member, purpose, account, instrument)
    if holding.pk is None:
        holding.save()
    earlier = services.repeated(key, Kind.DEPOSIT, holding, quantity)
    return earlier or _order(actor, Kind.DEPOSIT, holding, quantity, reason, key)


@four_eyes("collateral.return", gettext_lazy("Return collateral to a member"), Right.OPERATE, Holding)
@transaction.atomic
def return_collateral(
    *, actor: User | None, holding: Holding, quantity: int, reason: str, key: str = ""
) -> CollateralRequest:
    """Only an excess, as for the member itself (art. 1.6.5.6). It needs no clearing member's approval."""
    _begin(actor, quantity, reason)
    if earlier := services.repeated(key, Kind.RELEASE, holding, quantity):
        return earlier
    services.check_release(exposures.refresh(), holding, quantity, substitute=None)
    change_holding(holding, reserved=quantity)
    return _order(actor, Kind.RELEASE, holding, quantity, reason, key)


def _begin(actor: User | None, quantity: int, reason: str) -> None:
    require(actor, Right.OPERATE)
    services.check_quantity(quantity)
    if not reason.strip():
        raise Refusal("invalid", _("A value is required."), field="reason")
    locks.take(locks.Lock.BOOKS)


def _order(actor: User | None, kind: str, holding: Holding, quantity: int, reason: str, key: str) -> CollateralRequest:
    request = services.submit(actor, kind, holding, quantity, step=RequestStep.What.ORDERED, note=reason, key=key)
    member = holding.member
    readers = {*users_with(Right.READ_FIRM, member), *users_with(Right.SIGN, member.clearer)}
    text = gettext_noop("The clearing house has ordered collateral request %(number)s for %(member)s.")
    notify(readers, text, request.path, number=str(request.pk), member=member.code)
    return request
