"""What settles after its cut-off is booked at once, in suspense, until an order claims it or it goes back.

While an instruction may still settle, its obligation is never instructed again. Callers hold `Lock.BOOKS`.
"""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import uuid4

from django.db.models import Q, QuerySet

from clearing.depository.models import Overdue
from clearing.depository.wires import is_collateral, is_the_house, suspense_of
from core import audit, ledger, transfers
from core.ledger import Transfer
from core.messages import Message
from core.transfers import Movement

SCOPE = "depository"
UNDELIVERED = "undelivered"
# The subjects whose row is asked for again until it is settled.
ASKED_AGAIN = ("instruction", "payment", "daily", "debt")


class KeptBack(NamedTuple):
    """What counts as moved of each line that is not instructed, and for a pool, what its last attempt lacked."""

    lines: dict[int, int]
    short: Sequence[str] = ()


def obligation_of(order: Message, line: int, movement: Movement) -> str:
    context = order.body["context"]
    if "obligation" in context:
        return context["obligation"]
    if "leg" in context:
        return f"leg:{context['leg']}"
    if is_the_house(movement.source) or is_collateral(movement.source):
        return f"{UNDELIVERED}:{order.pk}-{line}"
    if movement.subject in ASKED_AGAIN:
        return f"{movement.subject}:{movement.item}"
    return f"once:{order.pk}-{line}"


def unresolved() -> QuerySet[Overdue]:
    return Overdue.objects.filter(Q(closed_at=None) | ~Q(arrived=[])).order_by("id")


def in_suspense(movement: Movement) -> Movement:
    return movement._replace(source=suspense_of(movement.source), target=suspense_of(movement.target))


def reversed_(movement: Movement) -> Movement:
    return movement._replace(source=movement.target, target=movement.source)


def _post(overdue: Overdue, movements: Sequence[Movement]) -> None:
    """The row, locked with the books, is what keeps this from happening twice."""
    ledger.post(
        Transfer(f"late:{overdue.pk}:{uuid4().hex}", each.asset, each.source, each.target, each.amount)
        for each in movements
    )


def book_late(overdue: Overdue, movements: Sequence[Movement]) -> None:
    late = [in_suspense(each) for each in movements]
    _post(overdue, late)
    if overdue.arrived:  # a further part of the one movement
        late = [late[0]._replace(amount=late[0].amount + overdue.in_suspense[0].amount)]
    overdue.arrived = [*map(list, late)]
    audit.record(None, "depository.late_answer", overdue, asset=movements[0].asset, amount=movements[0].amount)


def claim(order: Message) -> KeptBack:
    """Takes from suspense what `order` asks for again."""
    movements = transfers.movements_of(order)
    obligations = {line: obligation_of(order, line, each) for line, each in enumerate(movements, 1)}
    earlier = {each.obligation: each for each in unresolved().filter(obligation__in=set(obligations.values()))}
    if not earlier:
        return KeptBack({})
    if order.body["context"].get("together"):
        return _claim_pool(earlier[obligations[1]], movements)
    is_whole = bool(order.body["context"].get("whole"))
    return KeptBack(
        {
            line: _claim_line(earlier[obligation], movements[line - 1], is_whole=is_whole)
            for line, obligation in obligations.items()
            if obligation in earlier
        }
    )


def _route(movement: Movement) -> tuple[str, str, str]:
    return movement.asset, suspense_of(movement.source), suspense_of(movement.target)


def _outdate(overdue: Overdue) -> None:
    overdue.is_outdated = bool(overdue.arrived)
    overdue.save(update_fields=["is_outdated"])


def _claim_line(overdue: Overdue, wanted: Movement, *, is_whole: bool) -> int:
    if not overdue.arrived:
        return 0
    [late] = overdue.in_suspense
    taken = min(late.amount, wanted.amount)
    if _route(late) != _route(wanted) or (is_whole and taken < wanted.amount):
        _outdate(overdue)
        return 0
    _post(overdue, [reversed_(late._replace(amount=taken))])
    overdue.arrived = [list(late._replace(amount=late.amount - taken))] if taken < late.amount else []
    overdue.save(update_fields=["arrived"])
    return taken


def _claim_pool(overdue: Overdue, wanted: Sequence[Movement]) -> KeptBack:
    late = overdue.in_suspense
    if sorted((_route(each), each.amount) for each in late) != sorted((_route(each), each.amount) for each in wanted):
        _outdate(overdue)
        reply = Message.objects.get(reference=f"{overdue.order.reference}:reply")
        return KeptBack(dict.fromkeys(range(1, len(wanted) + 1), 0), reply.body.get("short", ()))
    _post(overdue, [reversed_(each) for each in late])
    overdue.arrived = []
    overdue.save(update_fields=["arrived"])
    return KeptBack({line: each.amount for line, each in enumerate(wanted, 1)})
