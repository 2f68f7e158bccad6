"""Allocation ("complementación"): which final accounts one side of a cash trade belongs to."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Account, Member, User
from accounts.users.models import require_for
from clearing.allocation.rules import fraction_amounts
from clearing.financing.escrow import give_back
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction, Record, Trade
from core import audit, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.moved import forward
from core.refusals import Conflict, Refusal

ALLOCATION = "4.3.1.3"
CORRECTION = "4.3.1.8"
MAX_FRACTIONS = 500


class Part(NamedTuple):
    account: str
    quantity: int


def check_allocatable(trade: Trade, now: datetime) -> None:
    trade.product_type.check_allocatable(trade, now)


def plan_allocation(*, actor: User | None, trade: Trade, side: str, parts: Sequence[Part]) -> list[Fraction]:
    """The fractions that `allocate` would leave, unsaved; it refuses whatever `allocate` would."""
    member = Member.objects.filter(code=trade.member_on(side)).first()
    require_for(actor, Right.ALLOCATE, member.pk if member else 0)
    now, product = clock.now(), trade.product_type
    check_allocatable(trade, now)
    quantities = _quantities(trade, parts)
    present = {fraction.account.code: fraction for fraction in _present(trade, side)}
    if member and any(fraction.account.member_id != member.pk for fraction in present.values()):
        raise Refusal("ported", _("Part of this side now belongs to another member."), CORRECTION)
    if not product.is_split and len(quantities) > 1:
        raise Refusal("invalid_fractions", _("A loan is not split."), "4.2.1.2")
    for code, quantity in trade.package_items.binding().filter(side=side).values_list("account__code", "quantity"):
        if quantities.get(code) != quantity:
            raise Refusal(
                "in_a_package",
                _("The fraction in %(account)s is in a package. Retake that first.") % {"account": code},
                "4.4.6.17",
            )
    named = Account.objects.taking_trades(book_of(trade), now.date()).filter(member=member, code__in=quantities)
    accounts = {account.code: account for account in named.select_related("member")}
    for code, quantity in quantities.items():
        if code in present and quantity <= present[code].quantity:  # a suspended account may keep what it has
            accounts[code] = present[code].account
        elif code == daily_code_of(trade):
            message = _("Allocated shares cannot return to the daily account. Name a final account for all of them.")
            raise Refusal("back_to_daily", message, CORRECTION)
        elif code not in accounts:
            message = _("%(account)s is not an active final account of the member for this product.")
            raise Refusal("invalid_account", message % {"account": code}, ALLOCATION)
    amounts = fraction_amounts(trade.amount, quantities)
    returns = fraction_amounts(trade.return_amount or 0, quantities)
    plan = []
    for code, quantity in quantities.items():
        terms = {
            "quantity": quantity,
            "amount": amounts[code],
            "return_amount": returns[code] if product.has_return_leg else None,
        }
        if code not in present:
            usual_agent = accounts[code].custodian_id or accounts[code].payment_agent_id
            terms |= {"agent_id": None, "marked_agent_id": usual_agent if product.sessions.agents else None}
        plan.append(present.get(code, next(iter(present.values()))).successor(account=accounts[code], **terms))
    return plan


def book_of(trade: Trade) -> str:
    return trade.product_type.book


def daily_code_of(trade: Trade) -> str:
    return trade.product_type.segment.daily_code


@four_eyes("trade.allocate", gettext_lazy("Allocate a trade"), Right.ALLOCATE, Fraction)
@transaction.atomic
def allocate(
    *, actor: User | None, trade: Trade, side: str, parts: Sequence[Part], reference: str = ""
) -> Record | None:
    """Make `parts` the whole allocation of one side; what they leave out stays in the daily account.

    Taking shares from the daily account is a D record (art. 4.3.1.3); taking any from a final account is a
    T record (art. 4.3.1.8). Asking for the present allocation changes nothing, so a retry is harmless.
    """
    locks.take(locks.Lock.BOOKS)
    trade.refresh_from_db()
    wanted = {
        _terms(fraction): fraction for fraction in plan_allocation(actor=actor, trade=trade, side=side, parts=parts)
    }
    present = {_terms(fraction): fraction for fraction in _present(trade, side)}
    closing = [fraction for terms, fraction in present.items() if terms not in wanted]
    opening = [fraction for terms, fraction in wanted.items() if terms not in present]
    if reference:
        Fraction.objects.open().filter(trade=trade, side=side).update(reference=reference.upper())
        for fraction in opening:
            fraction.reference = reference.upper()
    if not closing:
        return None
    kept = {fraction.account.code: fraction.quantity for fraction in wanted.values()}
    corrects = any(
        fraction.account.kind != Account.Kind.DAILY and kept.get(fraction.account.code, 0) < fraction.quantity
        for fraction in closing
    )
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
    replace_fractions(closing, opening)
    for item in trade.package_items.filter(side=side, is_active=True).select_related("account"):
        item.is_active = kept.get(item.account.code) == item.quantity
        item.save(update_fields=["is_active"])
    if trade.product_type.waits:
        give_back(trade)  # what was collected from the old accounts is asked for anew
    action = "allocation.corrected" if corrects else "trade.allocated"
    audit.record(actor, action, trade, trade.member_on(side), side=side, fractions=kept)
    return record


@four_eyes("trade.allocate_rest", gettext_lazy("Allocate a trade"), Right.ALLOCATE, Fraction)
@transaction.atomic
def allocate_rest(*, actor: User | None, fraction: Fraction, account: str) -> None:
    """Move what a side still has in the daily account into one final account."""
    locks.take(locks.Lock.BOOKS)
    present = _present(fraction.trade, fraction.side)
    if fraction not in present:
        raise Conflict("already_changed", _("Someone has changed this trade's allocation meanwhile."), ALLOCATION)
    quantities = {each.account.code: each.quantity for each in present if each != fraction}
    quantities[account] = quantities.get(account, 0) + fraction.quantity
    allocate(actor=actor, trade=fraction.trade, side=fraction.side, parts=[Part(*item) for item in quantities.items()])


def _present(trade: Trade, side: str) -> list[Fraction]:
    return list(Fraction.objects.open().filter(trade=trade, side=side).select_related("account__member", "trade"))


def _terms(fraction: Fraction) -> tuple[int, int, int]:
    return fraction.account_id, fraction.quantity, fraction.amount


def _quantities(trade: Trade, parts: Sequence[Part]) -> dict[str, int]:
    if not 0 < len(parts) <= MAX_FRACTIONS:
        message = _("Name between 1 and %(limit)s accounts.") % {"limit": MAX_FRACTIONS}
        raise Refusal("invalid_fractions", message, ALLOCATION)
    quantities = {account.strip().upper(): quantity for account, quantity in parts}
    if len(quantities) < len(parts) or min(quantities.values()) <= 0:
        raise Refusal("invalid_fractions", _("Name each account once, with a quantity above zero."), ALLOCATION)
    rest = trade.shares_now - sum(quantities.values())
    if rest < 0:
        facts = {"asked": formats.number(trade.shares_now - rest), "quantity": formats.number(trade.shares_now)}
        message = _("The fractions add up to %(asked)s shares, and the trade has %(quantity)s.") % facts
        raise Refusal("quantity_exceeded", message, ALLOCATION)
    if rest:
        quantities[daily_code_of(trade)] = quantities.get(daily_code_of(trade), 0) + rest
    return quantities


forward(__name__, {"clearing.trades.residual": "move_daily_to_residual"})
