from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member
from clearing.charges.models import Charge
from clearing.trades.models import Trade
from core.database import append_only, only_changes
from guarantees.margin.models import ByMember
from market.models import Instrument


class Coupon(models.Model):
    """One coupon of one bond, at the close before it falls."""

    bond = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    due_on = models.DateField(_("coupon date"))
    computed_on = models.DateField(_("computed on"))

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["bond", "due_on"], name="one_coupon_a_date")]

    def __str__(self) -> str:
        return f"{self.bond} {self.due_on}"


class CouponClaim(models.Model):
    """What one account receives or passes on of a coupon: for a simultánea, or with no trade for its collateral."""

    coupon = models.ForeignKey(Coupon, models.PROTECT, related_name="claims")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"))
    trade = models.ForeignKey(Trade, models.PROTECT, null=True, related_name="coupons", verbose_name=_("trade"))
    nominal = models.BigIntegerField(_("nominal"), help_text="Negative for the buyer, which passes the coupon on.")
    amount = models.BigIntegerField(_("amount"), default=0, help_text="Charged so far; positive when received.")

    objects = ByMember.as_manager()

    class Meta:
        triggers = only_changes("amount")

    def __str__(self) -> str:
        return f"{self.coupon} {self.member.code}"

    @property
    def concept(self) -> str:
        return (Charge.Concept.COUPON if self.trade_id else Charge.Concept.COLLATERAL_COUPON).value


class PriorGuarantee(models.Model):
    """What a member must hold beyond its margin before its simultáneas are accepted. A later row replaces it."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    effective_from = models.DateField(_("in force from"))
    amount = models.PositiveBigIntegerField(_("amount"))
    reason = models.CharField(_("reason"), max_length=200)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("prior guarantee")
        verbose_name_plural = _("prior guarantees")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.effective_from}"
