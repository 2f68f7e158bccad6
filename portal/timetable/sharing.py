"""How workers share a heavy job: the one that runs the timetable calls the others in, and all take parts."""

from datetime import date

from core import jobs, locks
from core.jobs import JobRun
from core.parts import Parts, do_free_parts, finish_parts
from core.refusals import Unavailable
from portal.celery import nudge
from portal.timetable.table import JOBS

MOST_CALLED = 8  # any others join at beat's next tick


def lead(parts: Parts, day: date) -> None:
    with locks.books_still():
        nudge("lend_a_hand", min(len(parts.left(day)) - 1, MOST_CALLED))
        finish_parts(parts, day)


def lend_a_hand() -> int:
    """For a worker that finds the timetable taken. Says how many parts it did."""
    shared = [name for name, job in JOBS.items() if job.parts]
    run = jobs.unfinished().filter(state=JobRun.State.RUNNING, job__in=shared).first()
    if run is None or not (parts := JOBS[run.job].parts):
        return 0
    if not parts.left(run.business_date):
        return 0
    try:
        with locks.books_still():
            return do_free_parts(parts, run.business_date)
    except Unavailable:  # the leader needs no help
        return 0
