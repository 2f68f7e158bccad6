"""Logs as one JSON object a line, from the web server, the workers and beat alike."""

import json
import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponseBase

log = logging.getLogger("crcc.requests")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class RequestLogMiddleware:
    """Logs the route's pattern, not the URL, which may hold a password link or a client's name."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic()
        response = self.get_response(request)
        if log.isEnabledFor(logging.INFO):
            route = request.resolver_match.route if request.resolver_match else "-"
            facts = {"method": request.method, "route": route, "status": response.status_code}
            facts["ms"] = round((time.monotonic() - started) * 1000)
            log.info("%s %s %s in %s ms", *facts.values(), extra={"facts": facts})
        return response
