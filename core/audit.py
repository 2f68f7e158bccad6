"""The audit trail: who did what, written in the transaction that did it."""

from collections.abc import Iterable
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from core import clock
from core.actors import Actor
from core.database import append_only

SYSTEM = "(system)"


class AuditQuerySet(models.QuerySet["AuditRecord"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(firm=user.firm_code) if user.firm_code else self.none()


class AuditRecord(models.Model):
    at = models.DateTimeField(_("time"), db_index=True)
    written_at = models.DateTimeField(_("wall-clock time"), db_default=Now())
    actor = models.CharField(_("user"), max_length=150)
    firm = models.CharField(_("member or agent"), max_length=10, blank=True, db_index=True)
    action = models.CharField(_("action"), max_length=60)
    subject = models.CharField(_("subject"), max_length=200, blank=True)
    details = models.JSONField(_("details"), encoder=DjangoJSONEncoder, default=dict)

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name = _("audit record")
        verbose_name_plural = _("audit trail")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


def name_of(actor: Actor | None) -> str:
    return actor.get_username() if actor else SYSTEM


def record(actor: Actor | None, action: str, subject: object = "", firm: str = "", **details: Any) -> None:
    """`firm` is the code of the member or agent whose administrator may read the record."""
    record_all(actor, action, [(subject, firm, details)])


def record_all(actor: Actor | None, action: str, events: Iterable[tuple[object, str, dict[str, Any]]]) -> None:
    """One record for each subject, firm and details, in one query."""
    now, name = clock.now(), name_of(actor)
    AuditRecord.objects.bulk_create(
        AuditRecord(at=now, actor=name, firm=firm, action=action, subject=str(subject)[:200], details=details)
        for subject, firm, details in events
    )
