"""Tries again the units that became incidents."""

import logging

from django.db import transaction

from core.incidents.models import Incident
from core.incidents.units import retrying
from portal.timetable.scopes import scope_named

log = logging.getLogger(__name__)


def retry_incidents() -> bool:
    """Whether anything was tried. The oldest day goes first, as it would have."""
    units = Incident.objects.open().exclude(unit="")
    tried = False
    for day, name in units.order_by("business_date", "scope").values_list("business_date", "scope").distinct():
        if retry := scope_named(name).retry:
            tried = True
            try:
                with transaction.atomic(), retrying(name):
                    retry(day)
            except Exception as error:  # its incidents stay open, and the next tick tries again
                log.warning("Could not try %s of %s again: %r", name, day, error)
    return tried
