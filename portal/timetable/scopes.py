"""The work that can have incidents: every job, and what is listed here."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from accounts.inbox import refusals as mail
from clearing.arrears.late_interest import LATE_INTEREST
from clearing.delays.catching_up import catch_up
from clearing.delays.penalties import OPENING_PENALTY
from clearing.depository import statements, suspense
from clearing.trades import alone, pools
from core.incidents.models import Incident, IncidentQuerySet
from core.refusals import Text
from guarantees import exposures
from guarantees.books import kept
from portal.control import closes, readiness, running_again
from portal.timetable.table import JOBS


class Scope(NamedTuple):
    """While it has open incidents, `retry` is called at each tick with their business date.

    If it returns `True`, it is called again in the same tick, once its orders have been sent.
    """

    label: Text
    retry: Callable[[date], object] | None = None
    is_warning: bool = False  # the work was done, or is still to come


COLLATERAL, CONTINUOUS, CALLS = "collateral_requests", "continuous", "margin_calls"
LINK = "link"
SCOPES: dict[str, Scope] = {
    mail.SCOPE: Scope(_("Email"), is_warning=True),
    LINK: Scope(_("Cut-offs and late answers")),
    suspense.SCOPE: Scope(_("Depository"), is_warning=True),
    statements.SCOPE: Scope(_("Statement of holdings"), is_warning=True),
    pools.SCOPE: Scope(_("Cash settlement"), catch_up),
    alone.SCOPE: Scope(_("Repos and loans"), alone.close_ended),
    COLLATERAL: Scope(_("Deposits and releases")),
    CONTINUOUS: Scope(_("Repos, loans and late cash")),
    CALLS: Scope(_("Margin calls")),
    OPENING_PENALTY.scope: Scope(_("Penalties"), OPENING_PENALTY.retry),
    LATE_INTEREST.scope: Scope(_("Interest on late cash"), LATE_INTEREST.retry),
    readiness.SCOPE: Scope(_("Readiness for the close"), readiness.look_again, is_warning=True),
    closes.SCOPE: Scope(_("Close"), lambda _day: closes.watch_close(), is_warning=True),
    running_again.SCOPE: Scope(_("Run the close again")),
    kept.SCOPE: Scope(_("An account's margin"), exposures.margin_again),
}


def scope_named(name: str) -> Scope:
    if job := JOBS.get(name):
        return Scope(job.label, job.work)
    return SCOPES.get(name) or Scope(name)


def label_of(name: str) -> Text:
    return scope_named(name).label


def work_undone() -> IncidentQuerySet:
    warnings = [name for name, scope in SCOPES.items() if scope.is_warning]
    return Incident.objects.open().exclude(scope__in=warnings).order_by("id")
