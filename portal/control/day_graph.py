"""A day's jobs as a drawing: one row for each lane, and a line to each job from those that it waits for."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from core import jobs
from core.incidents.models import Incident
from core.jobs import JobRun
from core.refusals import Text
from portal.timetable.graph import holding_back
from portal.timetable.table import GRAPH, JOBS, LANES, job_times

LEFT, STEP, TOP, ROW = 120, 27, 44, 40
TOO_CLOSE_TO_LABEL = 2 * STEP
STATES: dict[str, Text] = {
    "done": _("Done"),
    "partial": _("Done, with incidents"),
    "running": _("Running"),
    "failed": _("Failed"),
    "held": _("Held back"),
    "waiting": _("To come"),
}


class Dot(NamedTuple):
    name: str
    label: Text
    at: datetime
    state: str
    x: int
    y: int

    @property
    def state_label(self) -> Text:
        return STATES[self.state]


class Stuck(NamedTuple):
    """A job that has failed, with how many wait behind it."""

    run: JobRun
    label: Text
    behind: int


def _held(now: datetime) -> dict[int, list[JobRun]]:
    """By the id of each run that is due and must wait, those that it waits for."""
    due = [run for run in jobs.unfinished().filter(due_at__lte=now) if run.job in GRAPH]
    return {run.pk: others for run in due if (others := holding_back(GRAPH[run.job], run, due, now))}


def _stuck(held: Mapping[int, list[JobRun]]) -> list[Stuck]:
    stuck = []
    for failed in jobs.unfinished().exclude(error="").filter(job__in=JOBS):
        behind = {failed.pk}
        for pk, others in held.items():  # in the day's order, so each comes after those that hold it
            if any(other.pk in behind for other in others):
                behind.add(pk)
        stuck.append(Stuck(failed, JOBS[failed.job].label, len(behind) - 1))
    return stuck


def _dots(day: date, held: Mapping[int, list[JobRun]]) -> dict[str, Dot]:
    runs = {run.job: run for run in JobRun.objects.filter(business_date=day)}
    with_incidents = set(Incident.objects.open().filter(business_date=day).values_list("scope", flat=True))
    rows = {lane: TOP + ROW * place for place, lane in enumerate(LANES)}
    dots = {}
    for place, (at, label, name) in enumerate((each.at, each.label, each.job) for each in job_times(day)):
        run = runs.get(name)
        state = "held" if run and run.pk in held else run.state if run else "waiting"
        if state == "done" and name in with_incidents:
            state = "partial"
        dots[name] = Dot(name, label, at, state, LEFT + STEP * place, rows[GRAPH[name].lane])
    return dots


def _line(start: Dot, end: Dot) -> str:
    """Within a lane it arches over the jobs in between."""
    middle = (start.x + end.x) // 2
    if start.y != end.y:
        return f"M{start.x} {start.y}C{middle} {start.y} {middle} {end.y} {end.x} {end.y}"
    rise = 0 if end.x - start.x == STEP else ROW * 3 // 4
    return f"M{start.x} {start.y}Q{middle} {start.y - rise} {end.x} {end.y}"


def day_graph(day: date, now: datetime) -> dict[str, Any]:
    held = _held(now)
    dots = _dots(day, held)
    hours: list[Dot] = []
    for dot in dots.values():
        if not hours or (dot.at != hours[-1].at and dot.x - hours[-1].x >= TOO_CLOSE_TO_LABEL):
            hours.append(dot)
    lanes = []
    for place, (code, label) in enumerate(LANES.items()):
        own = [dot for dot in dots.values() if GRAPH[dot.name].lane == code]
        left = [dot for dot in own if dot.state not in ("done", "partial")]
        figures = {"done": len(own) - len(left), "total": len(own), "next": left[0] if left else None}
        lanes.append({"label": label, "y": TOP + ROW * place, **figures})
    return {
        "width": LEFT + STEP * len(dots),
        "height": TOP + ROW * len(LANES) - ROW // 2,
        "dots": dots.values(),
        "hours": hours,
        "lanes": lanes,
        "needs": [_line(dots[first], dots[name]) for name, node in GRAPH.items() for first in sorted(node.needs)],
        "awaits": [_line(dots[first], dots[name]) for name, node in GRAPH.items() for first in sorted(node.awaits)],
        "states": STATES,
        "stuck": _stuck(held),
    }
