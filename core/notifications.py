"""Each user's inbox. A notification is stored untranslated, and also goes out by mail through the outbox."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

from django.conf import settings
from django.contrib.auth import get_user_model
from django.db import models
from django.utils.translation import gettext

from core import clock, formats
from core.access import Right
from core.messages import Message
from core.words.codes import job_name, retold, who

MAIL = "mail"
CODED: dict[str, Callable[[str], str]] = {"job": lambda job: f"“{job_name(job)}”", "user": who, "items": retold}


class NotificationQuerySet(models.QuerySet["Notification"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(user=user)


class Notification(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="notifications")
    at = models.DateTimeField()
    template = models.TextField()
    facts = models.JSONField(help_text="A whole number is an amount of pesos; pass any other figure as text.")
    path = models.CharField(max_length=300, blank=True)
    read_at = models.DateTimeField(null=True)

    objects = NotificationQuerySet.as_manager()

    def __str__(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        facts = {name: formats.pesos(fact) if isinstance(fact, int) else fact for name, fact in self.facts.items()}
        facts |= {name: say(facts[name]) for name, say in CODED.items() if name in facts}
        return gettext(self.template) % facts


# Packages above add other ways out. Each is called in the transaction that notifies.
SUBSCRIBERS: list[Callable[[Sequence[Notification]], None]] = []


def users_with(right: Right, firm: Any) -> list[Any]:
    """Those of a member or agent who hold `right`; with no firm, the operators."""
    users = firm.users.all() if firm else get_user_model().objects.filter(role="operator")
    return [user for user in users if user.may(right if firm else Right.OPERATE)]


def notify(users: Iterable[Any], template: str, path: str = "", **facts: str | int) -> None:
    """Mark `template` with `gettext_noop`, so that each reader gets it in their own language."""
    now = clock.now()
    made = Notification.objects.bulk_create(
        Notification(user=user, at=now, template=template, facts=facts, path=path) for user in users
    )
    Message.objects.bulk_create(
        Message(reference=f"mail:{each.pk}", direction="out", kind=MAIL, body={"notification": each.pk}, created_at=now)
        for each in made
        if each.user.email
    )
    for subscriber in SUBSCRIBERS:
        subscriber(made)
