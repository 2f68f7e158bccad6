from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from core.database import only_changes


class DefaultQuerySet(models.QuerySet["Default"]):
    def visible_to(self, user: User) -> Self:
        """Every member is told, since it may bear part of the loss."""
        return self.none() if user.agent else self.all()


class Default(models.Model):
    member = models.ForeignKey(
        Member, models.PROTECT, related_name="+", verbose_name=_("member"), limit_choices_to={"clearing_member": None}
    )
    reason = models.CharField(_("reason"), max_length=300)
    declared_at = models.DateTimeField(_("declared"))
    closed_at = models.DateTimeField(_("closed out"), null=True)
    report = models.JSONField(null=True)

    objects = DefaultQuerySet.as_manager()

    class Meta:
        verbose_name = _("default")
        triggers = only_changes("closed_at", "report")
        constraints = [
            models.UniqueConstraint(fields=["member"], condition=models.Q(closed_at=None), name="one_open_default")
        ]

    def __str__(self) -> str:
        return str(self.member)

    @property
    def path(self) -> str:
        return f"/defaults/{self.pk}/"
