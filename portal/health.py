"""`/healthz`, answered before host and HTTPS checks so that a load balancer can ask by address."""

import select
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

import psycopg
from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse

from core import clock, jobs
from core.alarms import raise_alarm
from market import sessions
from portal.celery import BROKER_FAULTS, brief_connection
from portal.timetable.scopes import work_undone
from portal.timetable.table import job_times

LATE_AFTER = timedelta(minutes=10)
DATABASE_SECONDS = 5


class HealthMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return health() if request.path in ("/healthz", "/healthz/") else self.get_response(request)


def health() -> JsonResponse:
    """503 only without the database: with a late job or no broker, members can still work."""
    try:
        _require_an_answer()
        timetable = _timetable_state()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "down", "database": "down"}, status=503)
    checks = {"database": "ok", "broker": broker_state(), "timetable": timetable}
    return JsonResponse({"status": "ok" if set(checks.values()) == {"ok"} else "degraded", **checks})


def _require_an_answer() -> None:
    """A frozen server keeps its connections open, and a query on one has no time-out. Opening a new one has."""
    if connection.connection is None:
        return
    with suppress(psycopg.OperationalError):  # it was lost, and Django opens another
        link = connection.connection.pgconn
        link.send_query(b"")
        answers = select.poll()
        answers.register(link.socket, select.POLLIN)
        if not answers.poll(DATABASE_SECONDS * 1_000):
            connection.close()
            raise OperationalError("The database does not answer.")
        while link.get_result():
            pass


def _timetable_state() -> str:
    if work_undone().exists() or failed_jobs().exists():
        return "failed"
    return _trouble_with(next_job()) or "ok"


def failed_jobs() -> QuerySet[jobs.JobRun]:
    return jobs.unfinished().exclude(error="")


def alert_operators() -> bool:
    """Whether the timetable is in trouble, newly or still."""
    troubled = [(run, trouble) for run in (next_job(), *failed_jobs()) if run and (trouble := _trouble_with(run))]
    for run, trouble in troubled:
        raise_alarm(run.business_date, run.job, trouble)
    return bool(troubled)


def _trouble_with(run: jobs.JobRun | None) -> str:
    if run and run.error:
        return "failed"
    return "late" if run and run.due_at < clock.now() - LATE_AFTER else ""


def next_job() -> jobs.JobRun | None:
    """The oldest that has not ended."""
    return jobs.unfinished().first() or _first_unplanned_job()


def _first_unplanned_job() -> jobs.JobRun | None:
    """Workers plan each day, so those that stopped overnight leave no job behind to be late."""
    if settings.DEMO:  # its clock moves only with its worker
        return None
    today = clock.today()
    if not sessions.calendar().is_business_day(today) or jobs.JobRun.objects.filter(business_date=today).exists():
        return None
    first = job_times(today)[0]
    return jobs.JobRun(business_date=today, job=first.job, due_at=first.at)


def broker_state() -> str:
    if not settings.CELERY_BROKER_URL:
        return "down"
    try:
        with brief_connection() as broker:
            broker.ensure_connection(max_retries=0)
    except BROKER_FAULTS:
        return "down"
    return "ok"
