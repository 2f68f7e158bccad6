from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from core.database import append_only


class ReconciliationQuerySet(models.QuerySet["Reconciliation"]):
    def visible_to(self, user: User) -> Self:
        """A member's own books are its alone."""
        return self.filter(member=user.member_id or 0)


class Reconciliation(models.Model):
    """A member's file against the clearing house's books, as they stood at that moment."""

    class Kind(models.TextChoices):
        TRADES = "trades", _("Trades")
        POSITIONS = "positions", _("Positions")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    name = models.CharField(_("file"), max_length=255)
    at = models.DateTimeField(_("time"))
    matched = models.PositiveIntegerField()
    break_count = models.PositiveIntegerField()
    breaks = models.JSONField()
    reading = models.JSONField()

    objects = ReconciliationQuerySet.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> str:
        return f"/reconciliations/{self.pk}/"
