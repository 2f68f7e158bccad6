from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from clearing.trades.models import Fraction
from core.database import only_changes


class GiveUpQuerySet(models.QuerySet["GiveUp"]):
    def visible_to(self, user: User) -> Self:
        members = Member.objects.visible_to(user)
        return self.filter(Q(fraction__account__member__in=members) | Q(member__in=members))

    def awaiting(self, user: User) -> Self:
        member = user.member_id or 0
        return self.filter(Q(status="pending", member=member) | Q(status="review", member__clearing_member=member))


class GiveUp(models.Model):
    """One member hands a fraction to another, which accepts it, as does its clearing member (art. 1.4.2.6)."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting the receiving member")
        REVIEW = "review", _("Awaiting the clearing member")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Turned down")

    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("receiving member"))
    reference = models.CharField(_("reference agreed between both members"), max_length=40)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"))
    requested_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)

    objects = GiveUpQuerySet.as_manager()

    class Meta:
        verbose_name = _("give-up")
        triggers = only_changes("account", "status")

    def __str__(self) -> str:
        return f"{self.fraction} → {self.member.code}"
