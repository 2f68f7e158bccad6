"""Keeps a delay's steps, charges, positions and instructions in step with it. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from accounts.positions.book import PositionChanges, PositionKey
from clearing.charges.models import Charge
from clearing.delays.models import Delay, DelayStep
from clearing.netting.models import Instruction
from clearing.trades.models import Record
from core import audit, clock


def refund_of(delay: Delay, pending: int) -> int:
    return delay.product_type.refund(pending, delay.seller, delay.buyer)


def note(delay: Delay, what: str, amount: int, working: dict[str, Any]) -> DelayStep:
    return DelayStep.objects.create(delay=delay, what=what, at=clock.now(), amount=amount, working=working)


def charge_pair(
    delay: Delay, concept: str, amount: int, working: dict[str, Any], *, at_once: bool = False, on: date | None = None
) -> None:
    Charge.objects.bulk_create(
        Charge(
            computed_on=on or clock.today(),
            member_id=party.member_id,
            account_id=party.account_id,
            concept=concept,
            amount=signed,
            facts=working | {"path": delay.path},
            is_paid_apart=at_once,
        )
        for party, signed in ((delay.buyer, amount), (delay.seller, -amount))
    )


def change_positions(delay: Delay, quantity: int, refund: int) -> None:
    """Block 3 of the margin. A gross leg keeps the position that it had."""
    if delay.seller.leg_id is None:
        changes = PositionChanges()
        for party in (delay.seller, delay.buyer):
            key = PositionKey(
                party.account_id, party.instrument_id, party.trade_date, party.settlement_date, party.product
            )
            changes.add(key._replace(trade_key=-delay.pk), party is delay.buyer, quantity, refund)
        changes.apply()


def reduce(delay: Delay, pending: int, status_when_done: str) -> int:
    """Leaves `pending` shares owed, and returns the part of the refund that belonged to the rest."""
    refund = refund_of(delay, pending) if pending else 0
    freed = delay.refund - refund
    change_positions(delay, pending - delay.pending, -freed)
    delay.pending, delay.refund, delay.status = pending, refund, Delay.Status.OPEN if pending else status_when_done
    delay.save(update_fields=["pending", "refund", "status"])
    return freed


def close_instructions(instructions: Iterable[Instruction], status: str) -> None:
    now, closed = clock.now(), list(instructions)
    Instruction.objects.filter(pk__in=[each.pk for each in closed]).update(status=status, settled_at=now)
    Record.objects.bulk_create(
        Record(type=Record.Type.SETTLEMENT, at=now, actor=audit.SYSTEM, instruction=each, note="") for each in closed
    )
