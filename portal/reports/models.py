from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from core.database import append_only


class StatementQuerySet(models.QuerySet["Statement"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))


class Statement(models.Model):
    """A member's figures as they stood at one close. They never change afterwards."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"))
    business_date = models.DateField(_("business date"))
    figures = models.JSONField(encoder=DjangoJSONEncoder)

    objects = StatementQuerySet.as_manager()

    class Meta:
        verbose_name = _("statement")
        verbose_name_plural = _("statements")
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["business_date", "member"], name="one_statement_per_day")]

    def __str__(self) -> str:
        return f"{self.member.code} {self.business_date}"
