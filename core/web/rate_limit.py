"""Requests a minute, counted in each web process's memory, so that a refusal costs no query."""

import threading
from collections import Counter
from collections.abc import Callable, Hashable
from time import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from core.refusals import Refusal
from core.web.errors import refusal_response

CALLERS_PER_ADDRESS = 10  # a whole back office shares one address


class RateLimitMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.address_of = import_string(settings.CLIENT_ADDRESS)
        self.lock = threading.Lock()
        self.minute = 0
        self.counts: Counter[Hashable] = Counter()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        minute, second = divmod(int(time()), 60)
        if self._admits(request, minute):
            return self.get_response(request)
        message = _("Too many requests. Try again in a minute.")
        response = refusal_response(request, Refusal("too_many_requests", message), 429)
        response["Retry-After"] = str(60 - second)
        return response

    def _admits(self, request: HttpRequest, minute: int) -> bool:
        """The credential is not checked yet, so the address's limit is what stops made-up ones."""
        address, limit = self.address_of(request), settings.REQUESTS_PER_MINUTE
        credential = request.headers.get("Authorization") or request.COOKIES.get(settings.SESSION_COOKIE_NAME)
        caller = (address, hash(credential))
        with self.lock:
            if minute > self.minute or minute < self.minute - 1:  # a thread may bring the minute that just ended
                self.minute, self.counts = minute, Counter()
            if self.counts[caller] >= limit or self.counts[address] >= limit * CALLERS_PER_ADDRESS:
                return False
            self.counts.update([caller, address])
        return True
