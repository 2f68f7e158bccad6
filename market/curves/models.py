from datetime import date
from typing import Any, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.database import append_only
from market.rates.bootstrap import DECIMALS
from market.rates.discounting import ZeroCurve

NAME = "IBR"


class CurveQuerySet(models.QuerySet["Curve"]):
    def visible_to(self, user: Any) -> Self:
        return self.all()

    def closes(self) -> Self:
        """The one that stands for each day, the latest day first."""
        return self.filter(is_intraday=False).order_by("-day", "-id").distinct("day")

    def latest_close(self, day: date) -> "Curve | None":
        return self.closes().filter(day__lte=day).first()

    def latest_known(self, day: date) -> "Curve | None":
        """An intraday one too, until its day has a close."""
        return self.filter(day__lte=day).order_by("-day", "is_intraday", "-id").first()


class Curve(models.Model):
    """The IBR's zero curve. Of two closes for one day, the later corrects the earlier."""

    day = models.DateField(_("date"), db_index=True)
    is_intraday = models.BooleanField(_("intraday"), default=False)
    days = ArrayField(models.PositiveIntegerField(), help_text="The terms of its points, rising.")
    rates = ArrayField(
        models.DecimalField(max_digits=DECIMALS + 1, decimal_places=DECIMALS), help_text="Effective annual fractions."
    )
    quotes = models.JSONField(null=True, help_text="The par rates, by months, from which it was bootstrapped.")
    at = models.DateTimeField(_("time"))
    source = models.CharField(_("source"), max_length=255)

    objects = CurveQuerySet.as_manager()

    class Meta:
        verbose_name = _("curve")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{NAME} {self.day}"

    @property
    def path(self) -> str:
        return f"/curves/{self.pk}/"

    def seen_from(self, day: date) -> ZeroCurve:
        """On a later day, the same rates stand for the same terms."""
        return ZeroCurve(day, self.days, self.rates)
