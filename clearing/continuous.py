"""Clearing work that waits for events rather than for an hour. It runs at every tick, and as a job at its cut-offs."""

from datetime import date

from django.db import transaction

from clearing.acceptance.waiting import review_waiting
from clearing.allocation.warnings import warn_of_the_residual
from clearing.arrears.debts import chase_debts
from clearing.daily.services import chase_unpaid
from clearing.delays.opening import declare_late_legs
from clearing.depository.undelivered import send_again
from clearing.gross.settlement import send_due_legs
from clearing.packages.leaving import drop_finished
from clearing.packages.services import finish_pending_packages
from clearing.position_transfers.recording import record_due_transfers
from core import clock, locks


@transaction.atomic
def move_on() -> int:
    """How many things moved; one may free another once the depository has answered."""
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    steps = (
        review_waiting,
        declare_late_legs,
        send_due_legs,
        drop_finished,
        chase_debts,
        chase_unpaid,
        send_again,
        record_due_transfers,
        warn_of_the_residual,
    )
    return finish_pending_packages() + sum(step(now) for step in steps)


def move_on_at_cut_off(_day: date) -> dict[str, int]:
    return {"moved": move_on()}
