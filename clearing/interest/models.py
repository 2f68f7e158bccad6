from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from core.database import append_only, only_changes
from guarantees.margin.models import ByMember


class Bid(models.Model):
    """A clearing member's offer to take cash collateral overnight."""

    day = models.DateField(_("date"), editable=False, db_index=True)
    member = models.ForeignKey(
        Member, models.PROTECT, related_name="+", verbose_name=_("member"), limit_choices_to={"clearing_member": None}
    )
    rate = models.DecimalField(
        _("annual rate (fraction)"),
        max_digits=7,
        decimal_places=6,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1))],
    )
    amount = models.PositiveBigIntegerField(_("amount"))
    awarded = models.PositiveBigIntegerField(_("awarded"), null=True, editable=False)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("bid for cash collateral")
        verbose_name_plural = _("bids for cash collateral")
        triggers = only_changes("awarded")

    def __str__(self) -> str:
        return f"{self.day} {self.member.code}"


class InvestmentChoice(models.Model):
    """A clearing member's choice for its whole structure, from the first day of a month."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    effective_from = models.DateField()
    invests = models.BooleanField(_("cash collateral is invested"))

    objects = ByMember.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.effective_from}"
