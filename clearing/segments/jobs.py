"""A job of the timetable, and how the segments' jobs take their places among the house's."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from django.core.exceptions import ImproperlyConfigured

from core.jobs import Work
from core.parts import Parts
from core.refusals import Text
from market.sessions import Session


@dataclass(frozen=True)
class Job:
    """Its time is an edge of a session, so it follows the hours in force."""

    session: Session
    edge: Literal["opens", "closes"]
    name: str
    work: Work
    label: Text
    is_minor: bool = False  # a step that members need not follow
    parts: Parts | None = None  # what workers share out before `work` ends the job
    follows: str = ""  # a job of the house or of an earlier segment; if none, the one before it in its segment
    needs: tuple[str, ...] | None = None  # what must be done first; if unstated, the one before it in its lane
    awaits: tuple[str, ...] = ()  # what it waits for only until its own session closes
    feeds: tuple[str, ...] = ()  # the house's jobs that await this one
    needs_earlier: tuple[str, ...] = ()  # of earlier days, besides itself
    correct: Callable[[date, date], object] | None = None  # charges, on the second date, what new prices change
    again: Callable[[date], object] | None = None  # what else a close that is run again does for it


def interleave(house: Sequence[Job], segments: Iterable[Sequence[Job]]) -> tuple[Job, ...]:
    """Puts each segment's job straight after the one that it follows."""
    timetable = list(house)
    for jobs in segments:
        previous = ""
        for job in jobs:
            names = [each.name for each in timetable]
            follows = job.follows or previous
            if job.name in names:
                raise ImproperlyConfigured(f"Two jobs are named {job.name!r}.")
            if follows not in names:
                raise ImproperlyConfigured(f"The job {job.name!r} follows {follows!r}, which is not in the timetable.")
            timetable.insert(names.index(follows) + 1, job)
            previous = job.name
    return tuple(timetable)
