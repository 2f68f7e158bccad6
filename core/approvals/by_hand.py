"""Tells an operator's own hand from a program that calls a service on the server.

Some services were released as one operator's acts, and programs still call them so. Whoever can run one already has the
database. Through the portal, by any page, admin action or API route, those acts need a second operator.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponse

from core.access import Right

_in_request: ContextVar[bool] = ContextVar("in_request", default=False)


def by_hand(*, actor: Any, **_arguments: Any) -> bool:
    """For `four_eyes`, as its `for_operators`."""
    return _in_request.get() and actor is not None and actor.may(Right.OPERATE)


class ByHandMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        token = _in_request.set(True)
        try:
            return self.get_response(request)
        finally:
            _in_request.reset(token)
