from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from core import workings
from core.database import only_changes
from guarantees.margin.models import ByMember


class Fee(models.Model):
    """What a member owes the clearing house under art. 1.10.1.1, before taxes."""

    class Concept(models.TextChoices):
        MAINTENANCE = "maintenance", _("Monthly maintenance")
        CASH = "cash", _("Clearing of cash trades")
        RESIDUAL = "residual", _("Use of the residual account")
        REPO = "repo", _("Clearing of repos")
        TTV = "ttv", _("Clearing of loans")
        SIMULTANEA = "simultanea", _("Clearing of simultáneas")
        DERIVATIVES = "derivatives", _("Clearing of derivatives")
        SWAPS = "swaps", _("Clearing of swaps")
        DELIVERY = "delivery", _("Delivery of futures")
        TRANSFER = "transfer", _("Transfer of an earlier day's contracts")
        RELEASES = "releases", _("Releases of collateral")
        INVESTMENT = "investment", _("Investment of cash collateral")
        EXTENSION = "extension", _("Extended hours")
        DELAY = "delay", _("Late cash")
        MEASURE = "measure", _("Preventive measure")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    day = models.DateField(_("date"), db_index=True)
    concept = models.CharField(_("concept"), max_length=15, choices=Concept)
    amount = models.BigIntegerField(_("amount"))
    working = models.JSONField()
    is_billed = models.BooleanField(default=False)

    objects = ByMember.as_manager()

    class Meta:
        triggers = only_changes("is_billed")

    def __str__(self) -> str:
        return f"{self.day} {self.concept}"

    @property
    def arithmetic(self) -> str:
        return workings.in_figures(self.working)
