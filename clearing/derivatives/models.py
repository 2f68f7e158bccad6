from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from clearing.derivatives import rules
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

    class Case(models.TextChoices):
        BETWEEN_CLIENTS = rules.BETWEEN_CLIENTS, _("From a client to a client")
        TO_OWN = rules.TO_OWN, _("From the receiver's account as a client to its own")
        FROM_OWN = rules.FROM_OWN, _("From the giver's own account to its account as a client")

    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("receiving member"))
    reference = models.CharField(_("reference agreed between both members"), max_length=40)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"))
    requested_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    case = models.CharField(_("case"), max_length=10, choices=Case, blank=True, default="", db_default="")

    objects = GiveUpQuerySet.as_manager()

    class Meta:
        verbose_name = _("give-up")
        triggers = only_changes("account", "case", "status")

    def __str__(self) -> str:
        return f"{self.fraction} → {self.member.code}"
