"""Work by unit: one that cannot be done is rolled back and becomes an incident, and the others go on.

    with Units("penalties", day) as units:
        for delay in delays:
            units.do(str(delay), partial(charge, delay))

The job still ends, so that those which need it run. While it has open incidents the timetable calls it again at each
tick, and `do` then skips every unit but those. So whatever a job does outside `do` must be harmless twice.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cached_property, partial
from types import TracebackType
from typing import Any, NamedTuple, Self

from django.db import InterfaceError, OperationalError, transaction
from django.utils.functional import lazy

from core import locks
from core.incidents.models import Incident
from core.incidents.services import as_refusal, close_all, open_incident
from core.incidents.setbacks import Remedy
from core.refusals import Refusal, Unavailable

log = logging.getLogger(__name__)

# The machine's faults, not a unit's. The next unit would meet them too, so they fail the whole job.
MACHINE_FAULTS = (OSError, MemoryError, OperationalError, InterfaceError, Unavailable)

_retried: ContextVar[str] = ContextVar("retried_scope", default="")


@contextmanager
def retrying(scope: str) -> Iterator[None]:
    token = _retried.set(scope)
    try:
        yield
    finally:
        _retried.reset(token)


def cause_of(error: Exception, work: Callable[[], object]) -> Refusal:
    """A refusal that was put into words as it was raised is met again in each language, in a rehearsal."""
    cause = as_refusal(error)
    if isinstance(cause.message, str):
        cause.message = lazy(_rehearse, str)(work, cause.code, cause.message)
    return cause


def _rehearse(work: Callable[[], object], code: str, first_words: str) -> str:
    try:
        with transaction.atomic():
            work()
            transaction.set_rollback(True)
    except Exception as error:
        if isinstance(error, Refusal) and error.code == code:
            return str(error.message)
    return first_words


class Units:
    """`scope` is the job's name. A unit's name is shown as it is, so make it of codes and symbols."""

    def __init__(self, scope: str, day: date) -> None:
        self.scope = scope
        self.day = day
        self.is_retry = _retried.get() == scope
        self.done = 0
        self.failed: set[str] = set()

    @cached_property
    def _open(self) -> dict[str, Incident]:
        return {each.unit: each for each in Incident.objects.open().filter(scope=self.scope).exclude(unit="")}

    @cached_property
    def left(self) -> dict[str, dict[str, Any]]:
        """This day's units that failed before, each with its memo."""
        return {unit: each.memo for unit, each in self._open.items() if each.business_date == self.day}

    def failed_on(self, unit: str) -> date | None:
        """The business date of its open incident. Trying it on a later one carries the incident over."""
        return self._open[unit].business_date if unit in self._open else None

    def do(
        self,
        unit: str,
        work: Callable[[], object],
        *,
        amount: int | None = None,
        remedy: Remedy | None = None,
        memo: dict[str, Any] | None = None,
    ) -> bool:
        """Whether it was done. `work` must not leave anything behind in memory when it fails."""
        if self.is_retry and unit not in self.left:
            return False
        earlier = self._open.get(unit)
        try:
            with transaction.atomic():
                work()
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            if not earlier and not isinstance(error, Refusal):
                log.exception("The unit %s of %s failed", unit, self.scope)
            self.failed.add(unit)
            open_incident(
                self.scope, unit, cause_of(error, work), day=self.day, amount=amount, remedy=remedy, memo=memo
            )
            return False
        if earlier:
            close_all(Incident.objects.filter(pk=earlier.pk))
        self.done += 1
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        """A unit that a retry no longer comes across has gone away, and its incident with it."""
        if kind is None and self.is_retry:
            gone = self.left.keys() - self.failed
            close_all(Incident.objects.filter(scope=self.scope, unit__in=gone))


class Deferrable(NamedTuple):
    """Work outside any job, which must not hold back the act that gives rise to it. List it in the timetable's scopes.

    `work` takes the day and the terms, which are plain data. The term `amount` is the incident's.
    """

    scope: str
    work: Callable[..., object]

    def do(self, unit: str, day: date, **terms: Any) -> None:
        self._try(Units(self.scope, day), unit, terms)

    def retry(self, day: date) -> None:
        locks.take(locks.Lock.BOOKS)
        units = Units(self.scope, day)
        for unit, terms in units.left.items():
            self._try(units, unit, terms)

    def _try(self, units: Units, unit: str, terms: dict[str, Any]) -> None:
        units.do(unit, partial(self.work, units.day, **terms), amount=terms.get("amount"), memo=terms)
