"""The work that can have incidents: every job, and what is listed here."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from core.refusals import Text
from portal.timetable.table import JOBS


class Scope(NamedTuple):
    """While it has open incidents, `retry` is called at each tick with their business date."""

    label: Text
    retry: Callable[[date], object] | None = None


SCOPES: dict[str, Scope] = {}


def scope_named(name: str) -> Scope:
    if job := JOBS.get(name):
        return Scope(job.label, job.work)
    return SCOPES.get(name) or Scope(name)


def label_of(name: str) -> Text:
    return scope_named(name).label
