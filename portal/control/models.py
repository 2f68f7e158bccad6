from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.access import Right
from core.database import append_only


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
