from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from clearing.trades.models import Trade
from core.database import append_only, only_changes
from guarantees.margin.models import ByMember


class Escrow(models.Model):
    """A repo buyer's cash or a lender's shares, collected before the trade is accepted (arts. 4.2.1.1(8), 4.2.1.2)."""

    class Status(models.TextChoices):
        ASKED = "asked"
        UNWANTED = "unwanted"  # asked for, and to be given back if it comes
        REFUSED = "refused"
        HELD = "held"
        USED = "used"
        RETURNING = "returning"
        RETURNED = "returned"

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="escrows")
    source = models.CharField(max_length=60)
    asset = models.CharField(max_length=30)
    amount = models.BigIntegerField()
    asked_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.ASKED)

    class Meta:
        triggers = only_changes("status")

    def __str__(self) -> str:
        return f"{self.trade} {self.source}"


class MimlUse(models.Model):
    """A repo accepted on its buyer's MIML. It counts until its opening leg is paid."""

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)


class MimlAssignment(models.Model):
    """The part of its MIML that a general clearing member gives a non-clearing member. The latest one holds."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    effective_from = models.DateField(_("in force from"))
    amount = models.PositiveBigIntegerField(_("amount"))

    objects = ByMember.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.effective_from}"
