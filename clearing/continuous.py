"""Clearing work that waits for events rather than for an hour. It runs at every tick, and as a job at its cut-offs."""

from datetime import date

from django.db import transaction

from clearing.financing.acceptance import review_waiting
from clearing.gross.settlement import send_due_legs
from clearing.packages.services import finish_pending_packages
from core import clock, locks


@transaction.atomic
def move_on() -> int:
    """How many things moved; one may free another once the depository has answered."""
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    return finish_pending_packages() + review_waiting(now) + send_due_legs(now)


def move_on_at_cut_off(_day: date) -> dict[str, int]:
    return {"moved": move_on()}
