"""Allocation ("complementación"): which final accounts one side of a cash trade belongs to."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Account, Member, User
from accounts.sas.suitability import check_suitable
from accounts.users.models import require_for
from clearing.allocation.holding import HeldSide, check_not_in_default, held_side, quantities_by_account
from clearing.allocation.rules import fraction_amounts
from clearing.packages.payers import follow_payers
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction, Record, Trade
from core import audit, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.moved import forward
from core.refusals import Conflict, Refusal
from guarantees.limits.guard import within_limits

ALLOCATION = "4.3.1.3"
CORRECTION = "4.3.1.8"
MAX_FRACTIONS = 500


class Part(NamedTuple):
    account: str
    quantity: int


def check_allocatable(trade: Trade, now: datetime) -> None:
    trade.product_type.check_allocatable(trade, now)


def plan_allocation(
    *, actor: User | None, trade: Trade, side: str, parts: Sequence[Part], member: Member | None = None
) -> list[Fraction]:
    """The fractions that `allocate` would leave, unsaved; it refuses whatever `allocate` would, the limits aside."""
    held = held_side(actor, trade, side, member)
    member = held.member
    require_for(actor, Right.ALLOCATE, member.pk if member else 0)
    now, product = clock.now(), trade.product_type
    check_allocatable(trade, now)
    if not (member and held.fractions) or (held.elsewhere and product.waits):
        raise Refusal("ported", _("Part of this side now belongs to another member."), CORRECTION)
    quantities = _quantities(held, parts)
    present, has = {fraction.account.code: fraction for fraction in held.fractions}, held.by_account
    is_the_house = actor is None or actor.may(Right.OPERATE)
    losing = _losing(held, quantities)
    if losing or not is_the_house:
        check_not_in_default(member, "1.7.2.2", losing)
    if not product.is_split and len(quantities) > 1:
        raise Refusal("invalid_fractions", _("A loan is not split."), "4.2.1.2")
    items = trade.package_items.binding().filter(side=side, account__member=member)
    for code, quantity in items.values_list("account__code", "quantity"):
        if quantities.get(code) != quantity:
            raise Refusal(
                "in_a_package",
                _("The fraction in %(account)s is in a package. Retake that first.") % {"account": code},
                "4.4.6.17",
            )
    named = product.usable_accounts(now.date()).filter(member=member, code__in=quantities)
    accounts = {account.code: account for account in named.select_related("member")}
    for code, quantity in quantities.items():
        if code in present and quantity <= has[code]:  # a suspended account may keep what it has
            accounts[code] = present[code].account
        elif code == daily_code_of(trade):
            message = _("Allocated shares cannot return to the daily account. Name a final account for all of them.")
            raise Refusal("back_to_daily", message, CORRECTION)
        elif code not in accounts:
            message = _("%(account)s is not an active final account of the member for this product.")
            raise Refusal("invalid_account", message % {"account": code}, ALLOCATION)
        else:
            check_suitable(accounts[code], [trade.instrument])
    amounts = fraction_amounts(held.amount, quantities)
    returns = fraction_amounts(held.return_amount, quantities)
    plan = []
    for code, quantity in quantities.items():
        terms = {
            "quantity": quantity,
            "amount": amounts[code],
            "return_amount": returns[code] if product.has_return_leg else None,
        }
        if code not in present:
            usual_agent = accounts[code].custodian_id or accounts[code].payment_agent_id
            terms["agent_id"] = product.standing_agent(accounts[code])
            terms["marked_agent_id"] = usual_agent if product.sessions.agents else None
        plan.append(present.get(code, next(iter(present.values()))).successor(account=accounts[code], **terms))
    return plan


def book_of(trade: Trade) -> str:
    return trade.product_type.book


def daily_code_of(trade: Trade) -> str:
    return trade.product_type.segment.daily_code


@four_eyes("trade.allocate", gettext_lazy("Allocate a trade"), Right.ALLOCATE, Fraction)
@transaction.atomic
def allocate(
    *,
    actor: User | None,
    trade: Trade,
    side: str,
    parts: Sequence[Part],
    reference: str = "",
    member: Member | None = None,
) -> Record | None:
    """Make `parts` the whole allocation of what a member holds of one side; the rest stays in the daily account.

    Taking shares from the daily account is a D record (art. 4.3.1.3); taking any from a final account is a
    T record (art. 4.3.1.8), which must pass the limits. Asking for the present allocation changes nothing, so a retry
    is harmless.
    """
    locks.take(locks.Lock.BOOKS)
    trade.refresh_from_db()
    plan = plan_allocation(actor=actor, trade=trade, side=side, parts=parts, member=member)
    held = held_side(actor, trade, side, member)
    assert held.member
    present, wanted = _terms(held.fractions), _terms(plan)
    closing = [each for each in held.fractions if present[each.account_id] != wanted.get(each.account_id)]
    opening = [each for each in plan if wanted[each.account_id] != present.get(each.account_id)]
    if reference:
        Fraction.objects.filter(pk__in=[each.pk for each in held.fractions]).update(reference=reference.upper())
        for fraction in opening:
            fraction.reference = reference.upper()
    if not (closing or opening):
        return None
    kept = dict(quantities_by_account(plan))
    corrects = bool(_losing(held, kept))
    record = Record.objects.create(
        type=Record.Type.TRANSFER if corrects else Record.Type.ALLOCATION,
        at=clock.now(),
        actor=audit.name_of(actor),
        trade=trade,
        side=side,
    )
    for fraction in closing:
        fraction.closed_by = record
    for fraction in opening:
        fraction.opened_by = record
    with within_limits(trade.product_type.articles.allocation) if corrects else nullcontext():
        replace_fractions(closing, opening)
    for item in trade.package_items.filter(side=side, is_active=True, account__member=held.member).select_related(
        "account"
    ):
        item.is_active = kept.get(item.account.code) == item.quantity
        item.save(update_fields=["is_active"])
    if plan[0].is_gross:
        follow_payers(trade)
    action = "allocation.corrected" if corrects else "trade.allocated"
    audit.record(actor, action, trade, held.member.code, side=side, fractions=kept)
    return record


@four_eyes("trade.allocate_rest", gettext_lazy("Allocate a trade"), Right.ALLOCATE, Fraction)
@transaction.atomic
def allocate_rest(*, actor: User | None, fraction: Fraction, account: str) -> None:
    """Move what a side still has in the daily account into one final account."""
    locks.take(locks.Lock.BOOKS)
    held = held_side(actor, fraction.trade, fraction.side, fraction.account.member)
    if fraction not in held.fractions:
        raise Conflict("already_changed", _("Someone has changed this trade's allocation meanwhile."), ALLOCATION)
    quantities = quantities_by_account(each for each in held.fractions if each != fraction)
    quantities[account.strip().upper()] += fraction.quantity
    parts = [Part(*item) for item in quantities.items()]
    allocate(actor=actor, trade=fraction.trade, side=fraction.side, parts=parts, member=held.member)


def _losing(held: HeldSide, quantities: Mapping[str, int]) -> set[Account]:
    """The accounts that would have less, the daily one aside. With any, the act is a correction."""
    has = held.by_account
    accounts = {each.account for each in held.fractions if each.account.kind != Account.Kind.DAILY}
    return {each for each in accounts if quantities.get(each.code, 0) < has[each.code]}


def _terms(fractions: Iterable[Fraction]) -> dict[int, Counter[str]]:
    """Each account's totals."""
    terms: dict[int, Counter[str]] = {}
    for each in fractions:
        terms.setdefault(each.account_id, Counter()).update(quantity=each.quantity, amount=each.amount)
    return terms


def _quantities(held: HeldSide, parts: Sequence[Part]) -> dict[str, int]:
    if not 0 < len(parts) <= MAX_FRACTIONS:
        message = _("Name between 1 and %(limit)s accounts.") % {"limit": MAX_FRACTIONS}
        raise Refusal("invalid_fractions", message, ALLOCATION)
    quantities = {account.strip().upper(): quantity for account, quantity in parts}
    if len(quantities) < len(parts) or min(quantities.values()) <= 0:
        raise Refusal("invalid_fractions", _("Name each account once, with a quantity above zero."), ALLOCATION)
    rest = held.quantity - sum(quantities.values())
    if rest < 0:
        facts = {"asked": formats.number(held.quantity - rest), "quantity": formats.number(held.quantity)}
        message = _("The fractions add up to %(asked)s shares, and the trade has %(quantity)s.") % facts
        raise Refusal("quantity_exceeded", message, ALLOCATION)
    if rest:
        daily = daily_code_of(held.trade)
        quantities[daily] = quantities.get(daily, 0) + rest
    return quantities


forward(__name__, {"clearing.trades.residual": "move_daily_to_residual"})
