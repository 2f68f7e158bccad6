"""Tries again the units that became incidents, and keeps the tick's own steps from stopping one another."""

import logging
from collections.abc import Callable

from django.db import transaction

from core.incidents.models import Incident
from core.incidents.services import as_refusal, close_incident, open_incident
from core.incidents.units import MACHINE_FAULTS, retrying
from portal.timetable.scopes import scope_named

log = logging.getLogger(__name__)


class Troubles:
    """The open incidents at the start of a tick. With none, a tick pays one query for all this."""

    def __init__(self) -> None:
        incidents = Incident.objects.open().order_by("business_date", "id")
        rows = list(incidents.values_list("business_date", "scope", "unit"))
        self.with_units = dict.fromkeys((day, scope) for day, scope, unit in rows if unit)
        self.whole = {scope for _day, scope, unit in rows if not unit}
        self.failed: set[str] = set()

    def retry_units(self) -> bool:
        """Whether anything was tried. The oldest day goes first. A later call goes on with those that asked for it."""
        tried = False
        due, self.with_units = self.with_units, {}
        for day, name in due:
            if retry := scope_named(name).retry:
                tried = True
                try:
                    with transaction.atomic(), retrying(name):
                        if retry(day) is True:
                            self.with_units[day, name] = None
                except Exception as error:  # its incidents stay open, and the next tick tries again
                    log.warning("Could not try %s of %s again: %r", name, day, error)
        return tried

    def alone(self, scope: str, step: Callable[[], int | None]) -> int:
        """Runs a step that has its own transactions, and says how many things it moved."""
        if scope in self.failed:
            return 0
        try:
            moved = step() or 0
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            if scope not in self.whole:
                log.exception("The step %s failed", scope)
            self.failed.add(scope)
            open_incident(scope, "", as_refusal(error))
            return 0
        if scope in self.whole:
            close_incident(scope, "")
        return moved
