from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core.database import BULK_KEY, append_only
from core.refusals import Text
from market.models import Instrument


def _figure(label: Text, most: int, least: str = "0", **options: Any) -> models.DecimalField:
    bounds = [MinValueValidator(Decimal(least)), MaxValueValidator(Decimal(most))]
    return models.DecimalField(label, max_digits=20, decimal_places=10, validators=bounds, **options)


class GroupParameters(models.Model):
    """A clearing group's terms from a date (art. 2.5.1.4). A later row corrects an earlier one."""

    code = models.CharField(_("group"), max_length=20)
    effective_from = models.DateField(_("in force from"))
    underlying = models.CharField(_("underlying"), max_length=30, blank=True)
    fluctuation = _figure(_("fluctuation"), 1)
    spread_factor = _figure(_("time spread factor"), 100)
    spread_minimum = _figure(_("least time spread"), 10**9)
    volatility_shift = _figure(_("volatility shift"), 1)
    call_fluctuation = _figure(_("margin call fluctuation"), 1, null=True, blank=True)
    stress_fluctuation = _figure(_("stress fluctuation"), 10, null=True, blank=True)
    daily_volume = models.PositiveBigIntegerField(_("daily volume, in units of the underlying"), null=True, blank=True)
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("derivatives group")
        verbose_name_plural = _("derivatives groups")
        triggers = append_only()

    def __str__(self) -> str:
        return self.code


class OffsetParameters(models.Model):
    """The offset of one priority from a date. With no `delta_a`, the month's hedge ratio applies."""

    priority = models.PositiveIntegerField(_("priority"))
    effective_from = models.DateField(_("in force from"))
    group_a = models.CharField("A", max_length=20)
    group_b = models.CharField("B", max_length=20)
    delta_a = _figure("Δ A", 10**9, "0.000001", null=True, blank=True)
    delta_b = _figure("Δ B", 10**9, "0.000001")
    credit = _figure(_("credit"), 1)
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("offset between groups")
        verbose_name_plural = _("offsets between groups")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.group_a} {self.group_b}"


class PaidToDate(models.Model):
    """The variation and premiums that an account has received so far on a live contract."""

    account = models.ForeignKey(Account, related_name="+", **BULK_KEY)
    instrument = models.ForeignKey(Instrument, related_name="+", **BULK_KEY)
    amount = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "instrument"], name="one_sum_per_contract")]

    def __str__(self) -> str:
        return f"{self.account} {self.instrument}"
