"""What each close stood on, and whether that has changed since."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.derivatives.markings import Marking
from clearing.segments.base import SEGMENTS
from core import audit, clock, jobs
from core.actors import Actor
from core.approvals.models import Approval
from core.incidents.models import Incident
from core.incidents.services import close_others, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from guarantees.basis import Basis
from market import sessions
from market.models import Parameter, Price
from market.sessions import Session
from portal.control import readiness, reruns
from portal.control.models import CloseRun
from portal.control.needs import held_by, priced_by

SCOPE = "outdated_close"


def begin_close(day: date) -> dict[str, int]:
    """Positions may have been opened since the operators were warned."""
    warned = set(
        Incident.objects.open().filter(scope=readiness.SCOPE, business_date=day).values_list("unit", flat=True)
    )
    found = readiness.note_gaps(day)
    if unheard := [gap for gap in found if gap.item not in warned]:
        readiness.tell_operators(day, unheard)
    record_run(None, day, CloseRun.Kind.FIRST, version=1)
    return {"gaps": len(found)}


def record_run(
    actor: Actor | None, day: date, kind: str, *, version: int, reason: str = "", changes: Sequence[Any] = ()
) -> CloseRun:
    return CloseRun.objects.create(
        business_date=day,
        kind=kind,
        version=version,
        at=clock.now(),
        actor=audit.name_of(actor),
        reason=reason,
        last_price=Price.objects.aggregate(last=Max("id", default=0))["last"],
        last_parameter=Parameter.objects.aggregate(last=Max("id", default=0))["last"],
        changes=list(changes),
    )


def last_run(day: date | None = None) -> CloseRun | None:
    runs = CloseRun.objects.filter(business_date=day) if day else CloseRun.objects.all()
    return runs.order_by("business_date", "id").last()


def is_unpaid(day: date) -> bool:
    """Whether its daily settlement is still to come. Until then nothing trades, so the books are those of the close."""
    morning = sessions.calendar().add(day, 1)
    opens = clock.at(morning, sessions.windows(morning)[Session.DAILY_SETTLEMENT].opens)
    has_begun = jobs.JobRun.objects.filter(business_date__gt=day, attempts__gt=0).exists()
    return clock.now() < opens and not has_begun


def entered_since(run: CloseRun) -> list[Price | Parameter]:
    """What has been entered for that close's day after it ran, and that it would have used."""
    day = run.business_date
    prices = list(Price.objects.filter(pk__gt=run.last_price, day__lte=day).select_related("instrument").order_by("id"))
    parameters = Parameter.objects.filter(pk__gt=run.last_parameter, effective_from__lte=day).order_by("id")
    if prices:
        basis = Basis(day, closing=True)
        held = {each.instrument for each in held_by()}
        used = held.union(*(priced_by(basis, basis.instruments[pk]) for pk in held))
        used.update(Marking.objects.filter(business_date=day).values_list("priced_by", flat=True))
        latest = [each for each in prices if basis.closes[each.instrument_id].day == each.day]
        prices = list({each.instrument_id: each for each in latest if each.instrument_id in used}.values())
    return [*prices, *parameters]


def entered_for_segments(run: CloseRun) -> list[tuple[str, str]]:
    return [row for segment in SEGMENTS.values() for row in segment.entered_since(run.business_date, run.at)]


def watch_close() -> None:
    """A close that no longer agrees with its prices is an incident, until it is run again or has been paid."""
    run = last_run()
    is_open = run is not None and is_unpaid(run.business_date) and jobs.has_run("reports", run.business_date)
    if run and is_open and Approval.objects.waiting().filter(act=reruns.ACT).exists():
        reruns.ask_for_preview(run.business_date)
    entered = (entered_since(run) or entered_for_segments(run)) if run and is_open else []
    if not (run and entered):
        close_others(SCOPE, [])
        return
    day = run.business_date
    text = gettext_noop("Prices or parameters for %(day)s were entered after its close, which has not been paid yet.")
    cause = Setback("outdated_close", words(text, day=day), remedy=Remedy(_("Run the close again"), "/closes/again/"))
    if reruns.approved_run(day):
        text = gettext_noop("The close of %(day)s is being run again.")
        cause = Setback("close_running", words(text, day=day), remedy=Remedy(_("See its progress"), "/closes/"))
    open_incident(SCOPE, str(day), cause, day=day)
