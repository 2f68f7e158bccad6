"""Moves the simulated clock, stopping at every cut-off on the way to run its jobs."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Value
from django.db.models.functions import Greatest

from clearing.link.tick import awaits_stand_in
from core import clock
from core.clock import SimulatedClock
from portal.timetable.runner import run_due
from portal.timetable.table import next_cut_off

# Called before each step of the clock with its two ends, for the outside world to act in between.
World = Callable[[datetime, datetime], None]


def start_clock(origin: SimulatedClock.Origin, moment: datetime) -> None:
    clock.require_simulation()
    SimulatedClock.objects.create(origin=origin, now=moment, target=moment)


def advance_to(target: datetime, world: World | None = None) -> bool:
    """Whether the clock arrived. It waits at a job that fails, and for the stand-in depository."""
    clock.require_simulation()
    while run_due() and not awaits_stand_in():
        now = clock.now()
        if now >= target:
            return True
        step = min(next_cut_off(now).at, target)
        if world:
            world(now, step)
        SimulatedClock.objects.filter(now__lt=step).update(now=step, target=Greatest("target", Value(step)))
    return False
