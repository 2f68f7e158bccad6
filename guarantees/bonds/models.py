from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.database import append_only
from core.refusals import Text

group_code = RegexValidator(r"^[A-Z0-9][A-Z0-9._-]*\Z", _("Use capitals, digits, dots and dashes only."))


def _fraction(label: Text, **options: Any) -> models.DecimalField:
    bounds = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1))]
    return models.DecimalField(label, max_digits=11, decimal_places=10, validators=bounds, **options)


def _delta(label: Text) -> models.DecimalField:
    least = MinValueValidator(Decimal("0.000001"))
    return models.DecimalField(label, max_digits=20, decimal_places=10, validators=[least])


class BondGroup(models.Model):
    """A clearing group of simultáneas from a date (art. 3.5.2.3). A later row corrects an earlier one."""

    code = models.CharField(_("group"), max_length=20, validators=[group_code])
    effective_from = models.DateField(_("in force from"))
    fluctuation = _fraction(_("fluctuation"))
    credit = _fraction(_("credit within the group"))
    call_fluctuation = _fraction(_("margin call fluctuation"), null=True, blank=True)
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("group of bonds")
        verbose_name_plural = _("groups of bonds")
        triggers = append_only()

    def __str__(self) -> str:
        return self.code


class BondOffset(models.Model):
    """The offset of one priority from a date. A credit of zero ends it."""

    priority = models.PositiveIntegerField(_("priority"))
    effective_from = models.DateField(_("in force from"))
    group_a = models.CharField("A", max_length=20)
    group_b = models.CharField("B", max_length=20)
    delta_a = _delta("Δ A")
    delta_b = _delta("Δ B")
    credit = _fraction(_("credit"))
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("offset between groups of bonds")
        verbose_name_plural = _("offsets between groups of bonds")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.group_a} {self.group_b}"

    def clean(self) -> None:
        for name in ("group_a", "group_b"):
            if (code := getattr(self, name)) and not BondGroup.objects.filter(code=code).exists():
                raise ValidationError({name: _("No group of bonds has the code %(code)s.") % {"code": code}})
        if self.group_a and self.group_a == self.group_b:
            raise ValidationError({"group_b": _("Within one group, its own credit applies.")})
