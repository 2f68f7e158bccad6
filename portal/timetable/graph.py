"""Which jobs each job waits for. The timetable's order is one in which none has to wait."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import ImproperlyConfigured

from clearing.segments.jobs import Job
from core.jobs import JobRun
from market import sessions


class Node(NamedTuple):
    job: Job
    lane: str
    needs: frozenset[str]  # of its own day, for as long as it takes
    awaits: frozenset[str]  # of its own day, until its session closes
    needs_earlier: frozenset[str]  # of earlier days


def graph_of(lanes: Mapping[str, Sequence[Job]], order: Sequence[Job]) -> dict[str, Node]:
    nodes = {}
    for lane, jobs in lanes.items():
        previous: tuple[str, ...] = ()
        for job in jobs:
            needs = previous if job.needs is None else job.needs
            feeders = [other.name for other in order if job.name in other.feeds]
            awaits = frozenset([*job.awaits, *feeders])
            nodes[job.name] = Node(job, lane, frozenset(needs), awaits, frozenset([job.name, *job.needs_earlier]))
            previous = (job.name,)
    _check(nodes, [job.name for job in order])
    return {job.name: nodes[job.name] for job in order}


def _check(nodes: Mapping[str, Node], order: Sequence[str]) -> None:
    """Every arrow points back in the day's order, so there is no cycle."""
    for place, name in enumerate(order):
        node = nodes[name]
        if unknown := {*node.needs_earlier, *node.job.feeds} - nodes.keys():
            raise ImproperlyConfigured(f"The job {name!r} names {min(unknown)!r}, which is not in the timetable.")
        if later := (node.needs | node.awaits) - set(order[:place]):
            raise ImproperlyConfigured(f"The job {name!r} waits for {min(later)!r}, which does not come before it.")


def holding_back(node: Node, run: JobRun, unfinished: Iterable[JobRun], now: datetime) -> list[JobRun]:
    """Those of the `unfinished` runs for which `run` must wait."""
    needed, awaited = [], []
    for other in unfinished:
        is_same_day = other.business_date == run.business_date
        is_earlier = other.business_date < run.business_date
        if (is_same_day and other.job in node.needs) or (is_earlier and other.job in node.needs_earlier):
            needed.append(other)
        elif is_same_day and other.job in node.awaits:
            awaited.append(other)
    if awaited and now < sessions.closing_of(node.job.session, run.business_date):
        return needed + awaited
    return needed
