"""Visitors set where the demo's clock should go; the worker takes it there."""

from datetime import datetime

from django.db import transaction

from core import clock, jobs, locks
from core.clock import SimulatedClock
from market import sessions
from portal.demo import exchange
from portal.demo.market import OPENS_AT
from portal.timetable.simulation import advance_to
from portal.timetable.table import next_cut_off


@transaction.atomic
def request_jump(to_next_day: bool) -> datetime:
    clock.require_simulation()
    simulation = SimulatedClock.objects.select_for_update().get()
    start = simulation.target.astimezone(clock.BOGOTA)
    next_day = clock.at(sessions.calendar().add(start.date(), 1), OPENS_AT)
    simulation.target = next_day if to_next_day else next_cut_off(start).at
    simulation.save(update_fields=["target"])
    return simulation.target


def is_moving(simulation: SimulatedClock) -> bool:
    return simulation.now < simulation.target or jobs.unfinished().filter(due_at__lte=simulation.now).exists()


def follow_target() -> None:
    with locks.if_free(locks.Lock.TIMETABLE) as taken:
        while taken and (simulation := SimulatedClock.objects.first()):
            world = exchange.act_between if simulation.origin == SimulatedClock.Origin.DEMO else None
            arrived = advance_to(simulation.target.astimezone(clock.BOGOTA), world)
            if not arrived or SimulatedClock.objects.filter(target=simulation.target).exists():
                return
