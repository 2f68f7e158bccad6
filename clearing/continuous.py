"""Clearing work that waits for events rather than for an hour. It runs at every tick, and as a job at its cut-offs."""

from collections.abc import Callable
from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet

from clearing.acceptance.waiting import review_waiting
from clearing.allocation.warnings import warn_of_the_residual
from clearing.arrears.debts import chase_debts
from clearing.arrears.models import Debt
from clearing.charges.models import DailySettlement
from clearing.daily.services import chase_unpaid
from clearing.delays.opening import declare_late_legs
from clearing.depository.models import Undelivered
from clearing.depository.undelivered import send_again
from clearing.gross.settlement import UNSENT, send_due_legs
from clearing.packages.leaving import NOT_YET_ADMITTED, drop_finished
from clearing.packages.models import Package
from clearing.packages.services import finish_pending_packages
from clearing.position_transfers.models import PositionTransfer
from clearing.position_transfers.recording import record_due_transfers
from clearing.trades.legs import Leg
from clearing.trades.models import Trade
from core import clock, locks
from core.lookout import Lookout

Step = Callable[[datetime], int]

# In their order, each with the rows without which it has nothing to do.
STEPS: dict[Step, QuerySet] = {
    lambda _now: finish_pending_packages(): Package.objects.filter(state=Package.State.PENDING),
    review_waiting: Trade.objects.filter(status=Trade.Status.WAITING),
    declare_late_legs: Leg.objects.filter(status=Leg.Status.FAILED),
    send_due_legs: Leg.objects.filter(UNSENT),
    drop_finished: Package.objects.filter(state__in=NOT_YET_ADMITTED),
    chase_debts: Debt.objects.filter(paid_at=None),
    chase_unpaid: DailySettlement.objects.filter(paid_at=None, next_try__isnull=False),
    send_again: Undelivered.objects.filter(next_try__isnull=False),
    record_due_transfers: PositionTransfer.objects.open(),
}
LOOKOUT = Lookout(STEPS)


@transaction.atomic
def move_on() -> int:
    """How many things moved; one may free another once the depository has answered."""
    locks.take(locks.Lock.BOOKS)
    now, moved = clock.now(), 0
    with_work = LOOKOUT.sighted()
    for step in STEPS:
        if step in with_work and (count := step(now)):
            moved += count
            with_work = LOOKOUT.sighted()
    warn_of_the_residual(now)
    return moved


def move_on_at_cut_off(_day: date) -> dict[str, int]:
    return {"moved": move_on()}
