from datetime import time
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.members.models import segment_names
from accounts.models import User
from core.database import only_changes


class HaltQuerySet(models.QuerySet["Halt"]):
    def visible_to(self, user: User) -> Self:
        return self.all()


class Halt(models.Model):
    """No trade is accepted from `starts` until `lifted_at`, or else until the day ends."""

    day = models.DateField(_("date"), db_index=True)
    segment = models.CharField(
        _("segment"), max_length=12, choices=segment_names, blank=True, help_text=_("Every segment if empty.")
    )
    reason = models.CharField(_("reason"), max_length=300)
    starts = models.TimeField(_("halted from"))
    lifted_at = models.TimeField(_("lifted at"), null=True, blank=True)

    objects = HaltQuerySet.as_manager()

    class Meta:
        verbose_name = _("halt of the market")
        triggers = only_changes("lifted_at")

    def __str__(self) -> str:
        return f"{self.day} · {self.get_segment_display() or _('Every segment')}"

    @property
    def hours(self) -> tuple[time, time]:
        return self.starts, time.max if self.lifted_at is None else self.lifted_at
