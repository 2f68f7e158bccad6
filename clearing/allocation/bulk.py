"""Allocates many trades out of the daily account in one act, each to its client (arts. 1.4.2.2, 4.3.1.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from accounts.models import Account, User
from clearing.allocation.accounts import find_account, own_members
from clearing.allocation.holding import held_side
from clearing.allocation.services import ALLOCATION, Part, allocate, plan_allocation
from clearing.trades.models import Fraction, Side
from core import formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Refusal, Text

MAX_LINES = 300  # the books are held while they are allocated


class Line(NamedTuple):
    """`side` is needed only if both wait. With no `quantity`, it takes all that earlier lines have left."""

    trade: str
    account: str  # a code, or the holder's name or document
    quantity: int | None = None
    side: str = ""


@dataclass
class Planned:
    """What a line would do, or why it cannot."""

    number: int
    line: Line
    fraction: Fraction | None = None
    account: Account | None = None
    quantity: int = 0
    refusal: Refusal | None = None

    def resolved(self) -> Line:
        assert self.fraction and self.account
        return Line(self.fraction.trade.trade, self.account.code, self.quantity, self.fraction.side)


class BadLines(Refusal):
    def __init__(self, planned: Sequence[Planned]) -> None:
        details = [
            {"row": each.number, "code": each.refusal.code, "message": f"{each.line.trade}: {each.refusal}"}
            for each in planned
            if each.refusal
        ]
        message = ngettext(
            "Nothing was allocated: %(count)s line has an error.",
            "Nothing was allocated: %(count)s lines have errors.",
            len(details),
        )
        super().__init__("invalid_lines", message % {"count": len(details)}, details=details)


def preview_lines(*, actor: User | None, lines: Sequence[Line]) -> list[Planned]:
    """Changes nothing. Each line carries the refusal that `allocate_lines` would give it."""
    require(actor, Right.ALLOCATE)
    planned = _resolve(actor, lines)
    _try_each_side(actor, planned, saves=False)
    return planned


def _in_words(lines: Sequence[Line]) -> Iterator[tuple[Text, str]]:
    yield _("Details"), ngettext("%(count)s line", "%(count)s lines", len(lines)) % {"count": len(lines)}
    for line in (Line(*each) for each in lines):
        side = Side(line.side).label if line.side else ""
        quantity = formats.number(line.quantity) if line.quantity else ""
        yield line.trade, f"{side} {quantity} → {line.account}".strip()


@four_eyes("trade.allocate_many", gettext_lazy("Allocate in bulk"), Right.ALLOCATE, effect=_in_words)
@transaction.atomic
def allocate_lines(*, actor: User | None, lines: Sequence[Line]) -> list[Planned]:
    """All of them or none. What is already in a final account is never touched."""
    require(actor, Right.ALLOCATE)
    locks.take(locks.Lock.BOOKS)
    planned = _resolve(actor, [Line(*each) for each in lines])
    _try_each_side(actor, planned, saves=True)
    if any(each.refusal for each in planned):
        raise BadLines(planned)
    return planned


def _resolve(actor: User | None, lines: Sequence[Line]) -> list[Planned]:
    if not 0 < len(lines) <= MAX_LINES:
        raise Refusal("invalid_lines", _("Give between 1 and %(limit)s lines.") % {"limit": MAX_LINES})
    names = {spelling for line in lines for spelling in (line.trade, line.trade.upper())}
    unallocated = Fraction.objects.unallocated(own_members(actor)).filter(trade__trade__in=names)
    waiting: dict[str, list[Fraction]] = defaultdict(list)
    left: dict[int, int] = {}
    for fraction in unallocated.select_related("trade", "account__member"):
        waiting[fraction.trade.trade].append(fraction)
        left[fraction.pk] = fraction.quantity
    planned = [Planned(number, line) for number, line in enumerate(lines, 1)]
    for each in planned:
        line = each.line
        try:
            fraction = each.fraction = _side_of(line, waiting[line.trade] or waiting[line.trade.upper()])
            each.quantity = _quantity_of(line, left[fraction.pk])
            left[fraction.pk] -= each.quantity
            each.account = find_account(actor, fraction.account.member_id, fraction.account.book, line.account)
        except Refusal as refusal:
            each.refusal = refusal
    return planned


def _side_of(line: Line, waiting: Sequence[Fraction]) -> Fraction:
    sides = [each for each in waiting if line.side in ("", each.side)]
    if not sides:
        raise Refusal("not_waiting", _("Nothing of this trade waits in your daily account."), ALLOCATION)
    if len(sides) > 1:
        raise Refusal("side_needed", _("Both sides of this trade wait. Say which: buy or sell."), ALLOCATION)
    return sides[0]


def _quantity_of(line: Line, left: int) -> int:
    quantity = left if line.quantity is None else line.quantity
    if not 0 < quantity <= left:
        message = _("What is left to allocate of this trade is %(left)s.") % {"left": formats.number(left)}
        raise Refusal("quantity_exceeded", message, ALLOCATION)
    return quantity


def _try_each_side(actor: User | None, planned: Sequence[Planned], *, saves: bool) -> None:
    by_side: dict[Fraction, list[Planned]] = defaultdict(list)
    for each in planned:
        if each.fraction and not each.refusal:
            by_side[each.fraction].append(each)
    act = allocate if saves else plan_allocation
    for fraction, lines in by_side.items():
        trade, side, member = fraction.trade, fraction.side, fraction.account.member
        quantities = held_side(actor, trade, side, member).by_account
        del quantities[fraction.account.code]  # what no part names stays there
        for each in lines:
            quantities[each.resolved().account] += each.quantity
        try:
            act(actor=actor, trade=trade, side=side, parts=[Part(*each) for each in quantities.items()], member=member)
        except Refusal as refusal:
            for each in lines:
                each.refusal = refusal
