import json
from collections.abc import Sequence
from typing import Any, Self
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.db.models.functions import Now
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from accounts.webhooks.events import type_of
from core.notifications import SUBSCRIBERS, Notification
from core.refusals import Text


class WebhookQuerySet(models.QuerySet["Webhook"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(firm=user.firm_code)


class Webhook(models.Model):
    """Its URL never changes, so an operator's allowance cannot be carried to another."""

    firm = models.CharField(_("member or agent"), max_length=10, db_index=True)
    url = models.CharField("URL", max_length=500)
    secret = models.CharField(max_length=80, editable=False)
    former_secret = models.CharField(max_length=80, editable=False, default="", db_default="")
    former_secret_until = models.DateTimeField(null=True, editable=False, help_text="By the wall clock.")
    allows_internal = models.BooleanField(_("internal addresses allowed"), default=False)
    created_at = models.DateTimeField(_("created"))

    objects = WebhookQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.firm} #{self.pk}"  # a URL may hold a key of the receiver's

    @property
    def secrets(self) -> list[str]:
        overlaps = self.former_secret_until is not None and timezone.now() < self.former_secret_until
        return [self.secret, self.former_secret] if overlaps else [self.secret]


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(webhook__in=Webhook.objects.visible_to(user))


FAILURES: dict[str, Text] = {
    "internal_address": _("The address is not public. An operator can allow it."),
    "timeout": _("The receiver did not answer in time."),
    "tls": _("The receiver's certificate could not be verified."),
    "unreachable": _("The receiver could not be reached."),
}


class Delivery(models.Model):
    """Retries go by the wall clock, even in a demo, since the receiver is real."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    # No constraint: removing a webhook must neither wait for nor fail a business act that is notifying its firm.
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries", db_constraint=False)
    event = models.UUIDField()
    body = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(db_default=Now(), db_index=True)
    error = models.CharField(max_length=100, blank=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["due_at"], condition=models.Q(state="waiting"), name="waiting_deliveries")]

    def __str__(self) -> str:
        return str(self.event)

    @property
    def failure(self) -> Text:
        """`error`, in words."""
        if self.error.startswith("http_"):
            return _("The receiver answered %(status)s.") % {"status": self.error.removeprefix("http_")}
        return FAILURES.get(self.error, self.error)


def queue_deliveries(notifications: Sequence[Notification]) -> None:
    """One for each webhook of each firm told, however many of its users were."""
    by_firm = {each.user.firm_code: each for each in notifications if each.user.role in ("member", "agent")}
    Delivery.objects.bulk_create(
        _delivery(webhook, by_firm[webhook.firm]) for webhook in Webhook.objects.filter(firm__in=by_firm)
    )


def _delivery(webhook: Webhook, notification: Notification) -> Delivery:
    event, texts = uuid4(), {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = notification.text
    body = {
        "id": str(event),
        "type": type_of(notification.template),
        "firm": webhook.firm,
        "at": notification.at.isoformat(),
        "path": notification.path,
        "text": texts,
        "facts": notification.facts,
    }
    return Delivery(webhook=webhook, event=event, body=json.dumps(body))


SUBSCRIBERS.append(queue_deliveries)
