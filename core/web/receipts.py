"""A form that is sent twice acts once, and gives the same receipt both times."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import connection, transaction
from django.http import HttpResponse, HttpResponseRedirect

from core.web.idempotency import StoredAnswer, describe_upload

# Each drawing of a page masks the CSRF token anew, so the token tells one filled form from the next.
IDENTIFYING = ("csrfmiddlewaretoken", "key")
# These change the session or the demo's clock, or manage their own transactions.
ALWAYS_RUN = ("/login/", "/logout/", "/language/", "/password/", "/me/", "/demo/", "/api/", "/admin/")


class ReceiptMiddleware:
    """The act and its receipt commit together. A receipt is where the act led, and what it said."""

    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if not _is_a_form(request):
            return self.get_response(request)
        key = _fingerprint(request)
        with transaction.atomic():
            # A second click waits here, on the unique index, until the first has committed or given up.
            answer, is_new = StoredAnswer.objects.get_or_create(user=request.user, key=f"form {key}", fingerprint=key)
            if not is_new:
                return _receipt(request, answer)
            response = self.get_response(request)
            if response.status_code >= 500 or connection.needs_rollback:
                transaction.set_rollback(True)
            else:
                _keep_if_done(request, response, answer)
        return response


def _is_a_form(request: Any) -> bool:
    if request.method != "POST" or request.path.startswith(ALWAYS_RUN) or not request.user.is_authenticated:
        return False
    return any(request.POST.get(name) for name in IDENTIFYING)


def _fingerprint(request: Any) -> str:
    """Without the button that confirms, so that a review sent after it is the same form."""
    typed = {name: values for name, values in request.POST.lists() if name != "confirm"}
    files = {name: [describe_upload(file) for file in each] for name, each in request.FILES.lists()}
    return hashlib.sha256(json.dumps([request.get_full_path(), typed, files], sort_keys=True).encode()).hexdigest()


def _keep_if_done(request: Any, response: HttpResponse, answer: StoredAnswer) -> None:
    storage = request._messages
    said = [(each.level, str(each.message)) for each in storage._queued_messages]
    is_done = response.status_code == 302 and not response["Location"].startswith("/login/")
    if is_done and all(level < messages.ERROR for level, _text in said):
        answer.status = response.status_code
        answer.body = json.dumps({"to": response["Location"], "said": said}).encode()
        answer.save(update_fields=["status", "body"])
    else:  # what was refused, or only reviewed, may be sent again
        answer.delete()


def _receipt(request: Any, answer: StoredAnswer) -> HttpResponse:
    receipt = json.loads(bytes(answer.body))
    unread = [(each.level, str(each.message)) for each in messages.get_messages(request)]
    for level, text in dict.fromkeys([*unread, *map(tuple, receipt["said"])]):
        messages.add_message(request, level, text)
    return HttpResponseRedirect(receipt["to"])
