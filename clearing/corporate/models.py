from decimal import Decimal
from fractions import Fraction
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, User
from core import formats, workings
from core.database import BULK_KEY, append_only, only_changes
from guarantees.margin.models import ByAccount
from market.models import Instrument

LARGEST_SPLIT = 1_000


class ActionQuerySet(models.QuerySet["CorporateAction"]):
    def visible_to(self, user: User) -> Self:
        return self.all()

    def in_force(self) -> Self:
        return self.filter(withdrawal=None)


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
    old_shares = models.PositiveIntegerField(
        _("for this many old shares"),
        default=1,
        db_default=1,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(10**6)],
        help_text=_("Only for a split: a rate of 1 for 3 old shares joins three into one."),
    )
    ex_date = models.DateField(_("first day without the right"))
    due_on = models.DateField(_("paid or applied on"))
    is_confirmed = models.BooleanField(
        _("confirmed although it is unusual"),
        default=False,
        db_default=False,
        help_text=_("Only if it has been questioned, and you have checked it."),
    )
    is_applied = models.BooleanField(_("applied"), default=False, editable=False)

    objects = ActionQuerySet.as_manager()

    class Meta:
        verbose_name = _("dividend or split")
        verbose_name_plural = _("dividends and splits")
        triggers = only_changes("is_applied")

    def __str__(self) -> str:
        return f"{self.instrument} {self.due_on}"

    def clean(self) -> None:
        self.old_shares = self.old_shares or 1
        if self.ex_date and self.due_on and self.ex_date > self.due_on:
            raise ValidationError({"ex_date": _("This cannot be after the payment.")})
        if not self.is_split and self.old_shares != 1:
            raise ValidationError({"old_shares": _("A dividend is stated for one share.")})
        if self.is_split and self.rate and not 1 < max(self.ratio, 1 / self.ratio) <= LARGEST_SPLIT:
            raise ValidationError({"rate": _("A split changes the number of shares, by at most 1,000 times.")})

    @property
    def is_split(self) -> bool:
        return self.kind == self.Kind.SPLIT

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.rate) / self.old_shares

    @property
    def is_withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    @property
    def path(self) -> str:
        return f"/dividends/{self.pk}/"

    @property
    def terms(self) -> str:
        rate = formats.number(self.rate)
        if self.is_split:
            return gettext("Split: %(new)s new for %(old)s old") % {"new": rate, "old": formats.number(self.old_shares)}
        if self.kind == self.Kind.CASH:
            return gettext("Dividend of %(amount)s a share") % {"amount": formats.pesos(self.rate)}
        return gettext("Dividend of %(rate)s shares a share") % {"rate": rate}

    @property
    def state(self) -> str:
        if self.is_withdrawn:
            return gettext("Withdrawn by the clearing house")
        return gettext("Paid or applied") if self.is_applied else gettext("Still to come")


class Withdrawal(models.Model):
    """A mistaken dividend or split stays on record, with this beside it."""

    action = models.OneToOneField(CorporateAction, models.PROTECT, related_name="withdrawal")
    reason = models.CharField(_("reason"), max_length=200)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.action)


class ActionFile(models.Model):
    """An uploaded file of dividends and splits, kept between its preview and its approval."""

    name = models.CharField(_("file"), max_length=255)
    rows = models.JSONField()
    reading = models.JSONField()
    announced = models.JSONField(null=True, help_text="The numbers of the rows that were announced.")

    class Meta:
        verbose_name = _("file of dividends and splits")
        triggers = only_changes("announced")

    def __str__(self) -> str:
        return self.name


class Entitlement(models.Model):
    """A dividend owed on a delay, a loan or a repo, from its ex-date until it is paid: a pair of C records."""

    class Status(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        PAID = "paid"
        WITHDRAWN = "withdrawn"

    action = models.ForeignKey(CorporateAction, models.PROTECT, related_name="entitlements")
    delay = models.ForeignKey("clearing.Delay", models.PROTECT, null=True, related_name="+")
    payer = models.ForeignKey("clearing.Fraction", null=True, related_name="+", **BULK_KEY)
    receiver = models.ForeignKey("clearing.Fraction", null=True, related_name="+", **BULK_KEY)
    # The accounts that answer for the two sides, where a default has moved them.
    payer_heir = models.ForeignKey(Account, null=True, related_name="+", **BULK_KEY)
    receiver_heir = models.ForeignKey(Account, null=True, related_name="+", **BULK_KEY)
    quantity = models.BigIntegerField(help_text="In the shares of the eve of the ex-date.")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    records = models.JSONField(default=list, help_text="The ids of the payer's and the receiver's C records.")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING, db_index=True)
    cash = models.BigIntegerField(default=0, help_text="What was paid.")
    shares = models.BigIntegerField(default=0, help_text="What was delivered.")

    class Meta:
        triggers = only_changes("status", "cash", "shares", "payer_heir", "receiver_heir")

    def __str__(self) -> str:
        return f"{self.action} {self.pk}"


class AdjustmentQuerySet(models.QuerySet["Adjustment"]):
    def visible_to(self, user: User) -> Self:
        if user.sees_every_member:
            return self.all()
        of_contracts = Q(kind__in=[Adjustment.Kind.MULTIPLIER, Adjustment.Kind.STRIKE])
        own = Q(account__in=Account.objects.visible_to(user))
        of_firm = Q(account=None, firm__in=[] if user.agent else user.visible_member_codes)
        return self.filter(of_contracts | own | of_firm)


class Adjustment(models.Model):
    """One figure that a split changed, or that its withdrawal put back. `item` is the id of what now has it."""

    class Kind(models.TextChoices):
        TRADE = "trade", _("Shares of a trade")
        PLEDGE = "pledge", _("A repo's pledged shares")
        COLLATERAL = "collateral", _("Shares posted as collateral")
        HELD = "held", _("Shares held for late cash")
        MULTIPLIER = "multiplier", _("A contract's multiplier")
        STRIKE = "strike", _("An option's strike")

    action = models.ForeignKey(CorporateAction, models.PROTECT, related_name="adjustments")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    item = models.BigIntegerField()
    name = models.CharField(_("name"), max_length=60)
    account = models.ForeignKey(Account, null=True, related_name="+", **BULK_KEY)
    firm = models.CharField(max_length=10, blank=True, help_text="The member, where there is no account.")
    before = models.DecimalField(max_digits=26, decimal_places=6)
    after = models.DecimalField(max_digits=26, decimal_places=6)
    cash = models.BigIntegerField(default=0, help_text="Received for a fraction of a share.")
    is_reversal = models.BooleanField(default=False)
    at = models.DateTimeField()

    objects = AdjustmentQuerySet.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.action} {self.name}"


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
        figures = workings.in_figures(self.working)
        return gettext("Given back: %(figures)s") % {"figures": figures} if self.working.get("is_reversal") else figures
