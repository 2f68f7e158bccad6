"""A simulated depository and payment system. No real share or peso moves. It fails only where operators say so."""

from django.db import transaction

from accounts.models import User
from clearing.depository.models import Shortage
from core import audit, clock, transfers
from core.access import Right
from core.actors import require
from core.database import save_valid
from core.messages import Message


@transaction.atomic
def set_shortage(*, actor: User | None, shortage: Shortage) -> None:
    require(actor, Right.OPERATE)
    save_valid(shortage)
    audit.record(actor, "shortage.set", shortage, available=shortage.available)


def execute_order(order: Message) -> None:
    context, movements = order.body["context"], transfers.movements_of(order)
    todays = Shortage.objects.filter(day=clock.today()).select_related("instrument").order_by("id")
    limits = {each.place: each for each in todays}
    moved, short = [], []
    for movement in movements:
        amount = movement.amount
        if limit := limits.get((movement.source, movement.asset)):
            if (left := limit.available - limit.used) < amount:
                amount = 0 if context.get("whole") else left
                short.append(movement.asset)
            limit.used += amount
        moved.append(amount)
    if short and context.get("together"):
        moved = [0] * len(moved)
    else:
        Shortage.objects.bulk_update(limits.values(), ["used"])
    transfers.confirm(order, moved, short)


def take_note(_notice: Message) -> None:
    """Stands in for the exchange and the depository, which a notice needs no answer from."""
