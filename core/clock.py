"""The one clock. Production reads the wall; the demo and replay read a row that they move."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.utils.translation import gettext as _

from core.database import query
from core.refusals import Forbidden

BOGOTA = ZoneInfo("America/Bogota")

_held: ContextVar[datetime | None] = ContextVar("held_time", default=None)


class SimulatedClock(models.Model):
    """The time in a demo or a kept replay. A database with this row can never serve production."""

    class Origin(models.TextChoices):
        DEMO = "demo"
        REPLAY = "replay"

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    origin = models.CharField(max_length=10, choices=Origin)
    now = models.DateTimeField()
    target = models.DateTimeField(help_text="Where the worker is taking `now`, running the jobs on the way.")

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_simulated_clock")]

    def __str__(self) -> str:
        return self.now.isoformat()


def now() -> datetime:
    moment = _held.get()
    if moment is None and settings.DEMO:
        moment = next((stored for (stored,) in query("SELECT now FROM core_simulatedclock")), None)
    return moment.astimezone(BOGOTA) if moment else datetime.now(BOGOTA)


def today() -> date:
    return now().date()


def at(day: date, hour: time) -> datetime:
    return datetime.combine(day, hour, BOGOTA)


@contextmanager
def held_at(moment: datetime) -> Iterator[None]:
    """Make this thread read `moment` as the present."""
    require_simulation()
    token = _held.set(moment)
    try:
        yield
    finally:
        _held.reset(token)


@contextmanager
def read_once() -> Iterator[None]:
    """A simulated clock costs a query, so a short block sees it stand still. The wall clock goes on."""
    with held_at(now()) if settings.DEMO else nullcontext():
        yield


def require_simulation() -> None:
    if not settings.DEMO:
        raise Forbidden(_("This exists only in a demo or a replay."))
