from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.access import Right
from core.database import append_only, only_changes
from core.incidents.models import in_language


class CloseRunQuerySet(models.QuerySet["CloseRun"]):
    def visible_to(self, user: Any) -> Self:
        return self.all() if user.may(Right.OPERATE) else self.none()


class CloseRun(models.Model):
    """A close, or a repair of it, with the last price and parameter that had been entered by then."""

    class Kind(models.TextChoices):
        FIRST = "first", _("Close")
        AGAIN = "again", _("Close run again")
        ADJUSTMENT = "adjustment", _("Adjustment")

    business_date = models.DateField(_("business date"), db_index=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    version = models.PositiveSmallIntegerField(_("version"), help_text="Of the close's reports, once it was done.")
    at = models.DateTimeField(_("time"))
    actor = models.CharField(_("user"), max_length=150)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    last_price = models.BigIntegerField()
    last_parameter = models.BigIntegerField()
    changes = models.JSONField(default=list, help_text="Each member's figures, before and after.")

    objects = CloseRunQuerySet.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.business_date} {self.kind} {self.version}"


class RerunQuerySet(models.QuerySet["Rerun"]):
    def visible_to(self, user: Any) -> Self:
        return self.all() if user.may(Right.OPERATE) else self.none()


class Rerun(models.Model):
    """A close that the worker is to run again or, as a preview, only to rehearse."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        LAPSED = "lapsed", _("Lapsed")

    business_date = models.DateField(_("business date"))
    is_preview = models.BooleanField(default=False)
    inputs = models.CharField(max_length=120, blank=True, help_text="The data on which a preview stands.")
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    asked_at = models.DateTimeField()
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    ended_at = models.DateTimeField(null=True)
    changes = models.JSONField(default=list, help_text="Each member's figures, before and after.")
    causes = models.JSONField(default=dict, help_text="Of its last failure, by language.")

    objects = RerunQuerySet.as_manager()

    class Meta:
        triggers = only_changes("state", "ended_at", "changes", "causes")
        constraints = [
            models.UniqueConstraint(
                fields=["business_date"],
                condition=models.Q(is_preview=False, state="waiting"),
                name="one_waiting_rerun",
            ),
            models.UniqueConstraint(
                fields=["business_date", "inputs"], condition=models.Q(is_preview=True), name="one_preview_of_a_close"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.business_date} {self.state}"

    @property
    def cause(self) -> str:
        return in_language(self.causes)
