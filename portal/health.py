"""`/healthz`, answered before host and HTTPS checks so that a load balancer can ask by address."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from kombu.connection import Connection
from kombu.exceptions import OperationalError

from core import clock, jobs
from market import sessions
from portal.timetable.table import job_times

LATE_AFTER = timedelta(minutes=10)


class HealthMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return health() if request.path in ("/healthz", "/healthz/") else self.get_response(request)


def health() -> JsonResponse:
    """503 only without the database: with a late job or no broker, members can still work."""
    try:
        timetable = _timetable_state()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "down", "database": "down"}, status=503)
    checks = {"database": "ok", "broker": _broker_state(), "timetable": timetable}
    return JsonResponse({"status": "ok" if set(checks.values()) == {"ok"} else "degraded", **checks})


def _timetable_state() -> str:
    run = jobs.unfinished().first()
    if run and run.error:
        return "failed"
    due_at = run.due_at if run else _first_unplanned_job()
    return "late" if due_at and due_at < clock.now() - LATE_AFTER else "ok"


def _first_unplanned_job() -> datetime | None:
    """Workers plan each day, so those that stopped overnight leave no job behind to be late."""
    if settings.DEMO:  # its clock moves only with its worker
        return None
    today = clock.today()
    if not sessions.calendar().is_business_day(today) or jobs.JobRun.objects.filter(business_date=today).exists():
        return None
    return job_times(today)[0].at


def _broker_state() -> str:
    if not settings.CELERY_BROKER_URL:
        return "down"
    try:
        with Connection(settings.CELERY_BROKER_URL, connect_timeout=2) as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return "down"
    return "ok"
