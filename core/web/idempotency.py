"""`Idempotency-Key`. A write and its stored answer commit together, so a retry never acts twice."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import connection, models, transaction
from django.db.models.functions import Now
from django.http import HttpResponse, QueryDict
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS
from rest_framework.throttling import BaseThrottle

from core.refusals import Conflict, Refusal

HEADER = "Idempotency-Key"
REPLAYED = "Idempotency-Replayed"
KEY_PATTERN = "^[!-~]{1,255}$"
KEPT_FOR = timedelta(days=7)


class StoredAnswer(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    written_at = models.DateTimeField(db_default=Now(), db_index=True)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.BinaryField(default=b"")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_per_key")]

    def __str__(self) -> str:
        return self.key


class AlreadyAnswered(Exception):
    """Leaves the view before it acts."""

    def __init__(self, answer: StoredAnswer) -> None:
        self.response = HttpResponse(bytes(answer.body), "application/json", answer.status, headers={REPLAYED: "true"})


class IdempotencyMiddleware:
    """Holds the transaction in which `ClaimKey` takes the key, the view acts and the answer is stored."""

    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if request.method in SAFE_METHODS or HEADER not in request.headers or not request.path.startswith("/api/"):
            return self.get_response(request)
        request.claimed_keys = []
        with transaction.atomic():
            response = self.get_response(request)
            if response.status_code >= 500 or connection.needs_rollback:
                transaction.set_rollback(True)
                return response
            claimed = StoredAnswer.objects.filter(pk__in=request.claimed_keys)
            if response.status_code < 300:
                claimed.update(status=response.status_code, body=response.content)
            else:  # what was refused may be mended, or sent again when its window opens
                claimed.delete()
        return response

    def process_exception(self, request: Any, exception: Exception) -> HttpResponse | None:
        return exception.response if isinstance(exception, AlreadyAnswered) else None


class ClaimKey(BaseThrottle):
    """A throttle is the one hook that every API view runs after its access check, which a replay must pass too."""

    def allow_request(self, request: Any, view: Any) -> bool:
        if not hasattr(request, "claimed_keys") or not request.user.is_authenticated:
            return True
        key = request.headers[HEADER]
        if not re.fullmatch(KEY_PATTERN, key):
            message = _("An idempotency key has 1 to 255 ASCII characters, without spaces.")
            raise Refusal("invalid", message, field=HEADER)
        fingerprint = _fingerprint(request)
        # A concurrent repeat waits here, on the unique index, until the first has committed or given up.
        answer, is_new = StoredAnswer.objects.get_or_create(
            user=request.user, key=key, defaults={"fingerprint": fingerprint}
        )
        if is_new:
            request.claimed_keys.append(answer.pk)
            return True
        if answer.fingerprint != fingerprint:
            raise Conflict("idempotency_key_reused", _("This idempotency key was used for another request."))
        raise AlreadyAnswered(answer)


def _fingerprint(request: Any) -> str:
    """Of the parsed content, since a client picks a new multipart boundary each time it sends."""
    content = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.method, request.get_full_path(), content], sort_keys=True, default=describe_upload)
    return hashlib.sha256(text.encode()).hexdigest()


def describe_upload(value: object) -> str:
    if not isinstance(value, UploadedFile):
        return repr(value)
    digest = hashlib.sha256()
    for chunk in value.chunks():
        digest.update(chunk)
    value.seek(0)
    return f"{value.name} {digest.hexdigest()}"


def forget_old_answers() -> None:
    StoredAnswer.objects.filter(written_at__lt=Now() - KEPT_FOR).delete()
