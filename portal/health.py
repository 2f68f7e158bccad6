"""`/healthz`, answered before host and HTTPS checks so that a load balancer can ask by address."""

from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from kombu.connection import Connection
from kombu.exceptions import OperationalError

from core import clock, jobs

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
    return "late" if run and run.due_at < clock.now() - LATE_AFTER else "ok"


def _broker_state() -> str:
    if not settings.CELERY_BROKER_URL:
        return "down"
    try:
        with Connection(settings.CELERY_BROKER_URL, connect_timeout=2) as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return "down"
    return "ok"
