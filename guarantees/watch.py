"""Risk work that has no hour of its own, done at every tick."""

from django.db import transaction

from core import locks
from guarantees import exposures
from guarantees.calls.models import MarginCall
from guarantees.calls.services import follow_calls
from guarantees.limits.standing import call_those_near_their_lri, standings


def follow_calls_now() -> None:
    if MarginCall.objects.filter(met_at=None).exists():
        with transaction.atomic():
            locks.take(locks.Lock.BOOKS)
            follow_calls()


@transaction.atomic
def watch_limits() -> None:
    """A member can near its LRI without trading: by a correction, a new price or a new parameter."""
    if locks.try_to_take(locks.Lock.BOOKS):
        basis = exposures.refresh()
        if basis.calendar.is_business_day(basis.day):
            call_those_near_their_lri(basis.day, standings(basis))
