"""The outbox and inbox through which we talk to outside systems, idempotent by message id."""

import json
import logging
from collections.abc import Callable, Mapping
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from core import clock
from core.database import only_changes, query
from core.message_ids import KEEP_AHEAD
from core.refusals import Conflict

log = logging.getLogger(__name__)


class Message(models.Model):
    class Direction(models.TextChoices):
        OUT = "out", _("Outgoing")
        IN = "in", _("Incoming")

    reference = models.CharField(_("message id"), max_length=120, unique=True)
    direction = models.CharField(_("direction"), max_length=3, choices=Direction)
    kind = models.CharField(_("kind"), max_length=40)
    body = models.JSONField(_("content"))
    created_at = models.DateTimeField(_("created"))
    handled_at = models.DateTimeField(_("handled"), null=True)
    error = models.TextField(_("last error"), blank=True)

    class Meta:
        verbose_name = _("message")
        verbose_name_plural = _("messages")
        triggers = only_changes("handled_at", "error")
        indexes = [
            models.Index(fields=["id"], condition=models.Q(handled_at=None), name="unhandled_messages"),
            models.Index(fields=["created_at"]),
        ]

    def __str__(self) -> str:
        return self.reference


Handler = Callable[[Message], None]


def send(reference: str, kind: str, body: dict[str, Any]) -> None:
    _store(Message.Direction.OUT, reference, kind, body)


def receive(reference: str, kind: str, body: dict[str, Any]) -> None:
    _store(Message.Direction.IN, reference, kind, body)


def _store(direction: str, reference: str, kind: str, body: dict[str, Any]) -> None:
    content = {"direction": direction, "kind": kind, "body": body}
    if query(
        """INSERT INTO core_message (reference, direction, kind, body, created_at, error)
           SELECT %(id)s, %(direction)s, %(kind)s, %(body)s, %(now)s, ''
           WHERE NOT EXISTS (SELECT FROM core_message WHERE reference = %(id)s)  -- a repeat takes no id
           ON CONFLICT (reference) DO NOTHING RETURNING id""",
        {**content, "id": reference, "body": json.dumps(body), "now": clock.now()},
    ):
        return
    message = Message.objects.get(reference=reference)
    if any(getattr(message, name) != value for name, value in content.items()):
        raise Conflict(
            "conflicting_message", _("Message %(id)s already exists with other content.") % {"id": reference}
        )


def keep_ids_ahead() -> None:
    if not settings.DEMO:
        query(KEEP_AHEAD)


def relay(handlers: Mapping[str, Handler]) -> None:
    """Hand each waiting message to its handler, one transaction each. One that fails waits for the next relay."""
    if not query("SELECT 1 FROM core_message WHERE handled_at IS NULL AND kind = ANY(%s) LIMIT 1", [list(handlers)]):
        return  # as after most jobs, and at most ticks
    waiting = Message.objects.filter(handled_at=None, kind__in=handlers).order_by("id")
    last = 0
    while True:
        with transaction.atomic():
            message = waiting.filter(id__gt=last).select_for_update(skip_locked=True).first()
            if message is None:
                return
            last = message.pk
            try:
                with transaction.atomic():
                    handlers[message.kind](message)
            except Exception as error:
                log.exception("Message %s failed", message)
                message.error = f"{type(error).__name__}: {error}"
            else:
                message.handled_at, message.error = clock.now(), ""
            message.save(update_fields=["handled_at", "error"])
