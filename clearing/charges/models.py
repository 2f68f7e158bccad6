from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member
from core import formats, workings
from core.database import BULK_KEY, only_changes
from guarantees.margin.models import ByMember


class DailySettlement(models.Model):
    """A clearing member's one net payment of a morning, positive when it receives (art. 1.8.1.1(1))."""

    business_date = models.DateField(_("business date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    amount = models.BigIntegerField(_("net cash"))
    paid_at = models.DateTimeField(_("paid"), null=True)
    attempts = models.PositiveIntegerField(default=0)
    next_try = models.DateTimeField(null=True)

    objects = ByMember.as_manager()

    class Meta:
        triggers = only_changes("paid_at", "attempts", "next_try")
        constraints = [models.UniqueConstraint(fields=["business_date", "member"], name="one_daily_settlement")]

    def __str__(self) -> str:
        return f"{self.business_date} {self.member.code}"


class Charge(models.Model):
    """One item of a daily settlement, positive when the member receives. `facts` holds its arithmetic."""

    class Concept(models.TextChoices):
        POSITION = "position_guarantee", _("Margin shortfall")
        INDIVIDUAL = "individual_guarantee", _("Individual guarantee below its minimum")
        EXTRAORDINARY = "extraordinary_guarantee", _("Extraordinary guarantee: LMC or margin call")
        DEFAULT_FUND = "default_fund_guarantee", _("Default fund contribution")
        CANCELLED_CALL = "cancelled_call", _("Margin call that was cancelled")
        PENALTY = "delay_penalty", _("Penalty for a delay")
        DELAY_FEE = "delay_fee", _("Fee for a repo's delay")
        CASH_SETTLEMENT = "cash_settlement", _("Cash settlement of a delay")
        VARIATION = "variation", _("Daily variation")
        PRICE_ALIGNMENT = "price_alignment", _("Price alignment")
        PREMIUM = "premium", _("Option premium")
        EXERCISE = "exercise", _("Exercise of an option")
        EXPIRY = "expiry", _("Expiry of a forward")
        COUPON = "coupon", _("Coupon")
        COLLATERAL_COUPON = "collateral_coupon", _("Coupon of a pledged bond")
        ODD_SHARES = "odd_shares", _("Fraction of a share left by a split")
        INTEREST = "interest", _("Interest on cash collateral")
        FEES = "fees", _("The month's fees")
        DEFAULT = "default", _("Close-out of a default")
        AUCTION = "auction", _("Auction of a defaulter's portfolio")
        RECOVERY = "recovery", _("Recovery after a default")
        FROM_COLLATERAL = "from_collateral", _("Paid out of collateral on leaving")
        ADJUSTMENT = "adjustment", _("Adjustment")

    computed_on = models.DateField(_("computed on"), db_index=True)
    member = models.ForeignKey(Member, related_name="+", verbose_name=_("member"), **BULK_KEY)
    account = models.ForeignKey(Account, null=True, related_name="+", verbose_name=_("account"), **BULK_KEY)
    concept = models.CharField(_("concept"), max_length=30, choices=Concept)
    amount = models.BigIntegerField(_("amount"))
    facts = models.JSONField(default=dict)
    is_paid_apart = models.BooleanField(db_default=False, default=False, help_text="In no daily settlement.")
    settlement = models.ForeignKey(DailySettlement, models.PROTECT, null=True, related_name="charges")

    objects = ByMember.as_manager()

    class Meta:
        triggers = only_changes("settlement", "is_paid_apart")

    def __str__(self) -> str:
        return f"{self.computed_on} {self.concept}"

    @property
    def arithmetic(self) -> str:
        if "reverses" in self.facts:
            return str(_("Reversed, because the close was run again"))
        if self.concept == self.Concept.ADJUSTMENT:
            return self.facts["reason"]
        if "formula" in self.facts:
            return workings.in_figures(self.facts)
        figures = {name: formats.pesos(each) for name, each in self.facts.items()}
        if "debited" in figures:
            return _("%(held)s posted + %(debited)s already debited − %(required)s required") % figures
        return _("%(held)s posted − %(required)s required") % figures
