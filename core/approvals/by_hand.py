"""Tells an operator's own hand from a program.

Some services and API routes were released as one operator's acts, and programs still call them so. One on the server
has the database anyway, and one outside has a token that took two operators. In a browser those acts need a second one.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponse

from core.access import Right

_in_request: ContextVar[bool] = ContextVar("in_request", default=False)


def is_in_request() -> bool:
    return _in_request.get()


def by_hand(*, actor: Any, **_arguments: Any) -> bool:
    """For `four_eyes`, as its `for_operators`."""
    return is_in_request() and actor is not None and actor.token_scopes is None and actor.may(Right.OPERATE)


class ByHandMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        token = _in_request.set(True)
        try:
            return self.get_response(request)
        finally:
            _in_request.reset(token)
