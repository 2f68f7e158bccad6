from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from core.access import Right
from core.database import never_deleted


def in_language(texts: dict[str, str], language: str | None = None) -> str:
    wanted = (language or get_language() or settings.LANGUAGE_CODE).partition("-")[0]
    return texts.get(wanted) or next(iter(texts.values()), "")


class IncidentQuerySet(models.QuerySet["Incident"]):
    def visible_to(self, user: Any) -> Self:
        return self.all() if user.may(Right.OPERATE) else self.none()

    def open(self) -> Self:
        return self.filter(closed_at=None)


class Incident(models.Model):
    """One thing that could not be done. It is open until the work succeeds, or is no longer needed."""

    scope = models.CharField(_("work"), max_length=40, help_text="The name of a job, or of other work.")
    unit = models.CharField(_("unit"), max_length=200, blank=True, help_text="Empty where the whole work failed.")
    business_date = models.DateField(_("business date"))
    code = models.CharField(_("code"), max_length=60)
    causes = models.JSONField(help_text="By language.")
    article = models.CharField(_("article"), max_length=40, blank=True)
    amount = models.BigIntegerField(_("amount"), null=True)
    remedies = models.JSONField(default=dict, help_text="By language.")
    path = models.CharField(max_length=300, blank=True, help_text="The page on which it is mended.")
    memo = models.JSONField(default=dict, help_text="What the next attempt must know.")
    attempts = models.PositiveIntegerField(_("attempts"), default=1)
    opened_at = models.DateTimeField(_("opened"))
    closed_at = models.DateTimeField(_("closed"), null=True)

    objects = IncidentQuerySet.as_manager()

    class Meta:
        verbose_name = _("incident")
        verbose_name_plural = _("incidents")
        triggers = [never_deleted()]
        constraints = [
            models.UniqueConstraint(
                fields=["scope", "unit"], condition=models.Q(closed_at=None), name="one_open_incident_per_unit"
            )
        ]

    def __str__(self) -> str:
        return f"{self.business_date} {self.scope} {self.unit}".strip()

    @property
    def cause(self) -> str:
        return in_language(self.causes)

    @property
    def remedy(self) -> str:
        return in_language(self.remedies)
