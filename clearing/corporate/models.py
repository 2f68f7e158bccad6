from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core import workings
from core.database import append_only, only_changes
from guarantees.margin.models import ByAccount
from market.models import Instrument


class CorporateAction(models.Model):
    class Kind(models.TextChoices):
        CASH = "cash", _("Dividend in cash (pesos a share)")
        SHARES = "shares", _("Dividend in shares (shares a share)")
        SPLIT = "split", _("Split (new shares for an old one)")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), limit_choices_to={"kind": "share"}
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    rate = models.DecimalField(
        _("rate"), max_digits=14, decimal_places=6, validators=[MinValueValidator(Decimal("0.000001"))]
    )
    ex_date = models.DateField(_("first day without the right"))
    due_on = models.DateField(_("paid or applied on"))
    is_applied = models.BooleanField(_("applied"), default=False, editable=False)

    class Meta:
        verbose_name = _("dividend or split")
        verbose_name_plural = _("dividends and splits")
        triggers = only_changes("is_applied")
        constraints = [models.UniqueConstraint(fields=["instrument", "kind", "due_on"], name="one_action_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.due_on}"

    def clean(self) -> None:
        if self.ex_date and self.due_on and self.ex_date > self.due_on:
            raise ValidationError({"ex_date": _("This cannot be after the payment.")})
        if self.kind == self.Kind.SPLIT and self.rate and (self.rate % 1 or not 2 <= self.rate <= 1_000):
            raise ValidationError({"rate": _("A split gives a whole number of shares, from 2 to 1,000.")})


class Claim(models.Model):
    """One side of a dividend owed on late or lent shares: a C record. Figures are positive when received."""

    action = models.ForeignKey(CorporateAction, models.PROTECT, related_name="claims")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    record = models.ForeignKey("clearing.Record", models.PROTECT, related_name="+")
    cash = models.BigIntegerField(_("cash"))
    shares = models.BigIntegerField(_("shares"))
    working = models.JSONField()

    objects = ByAccount.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.action} {self.account}"

    @property
    def arithmetic(self) -> str:
        return workings.in_figures(self.working)
