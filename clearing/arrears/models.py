import pgtrigger
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from clearing.netting.models import Payment
from core.database import append_only, only_changes
from guarantees.calls.models import MarginCall
from guarantees.margin.models import ByMember


class Debt(models.Model):
    """Cash that was not paid in time, which the clearing house advanced and the clearing member owes (art. 1.7.1.3)."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+")
    amount = models.BigIntegerField(_("amount"))
    set_off = models.BigIntegerField(
        _("set off"), db_default=0, default=0, help_text="Refunds that were taken off its amount, and not paid out."
    )
    since = models.DateTimeField(_("since"))
    attempts = models.PositiveIntegerField(default=0)
    next_try = models.DateTimeField(null=True, help_text="Empty while the payment system has not answered.")
    paid_at = models.DateTimeField(_("paid"), null=True)
    retained = models.JSONField(default=list, help_text="Shares held back meanwhile: symbol, owner and quantity.")

    objects = ByMember.as_manager()

    class Meta:
        triggers = [
            *only_changes("amount", "set_off", "attempts", "next_try", "paid_at", "retained"),
            pgtrigger.Protect(
                name="only_set_off",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("OLD.amount + OLD.set_off <> NEW.amount + NEW.set_off"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.member.code} {self.amount}"


class OccasionManager(models.Manager.from_queryset(ByMember)):  # type: ignore[misc]
    def get_queryset(self) -> ByMember:
        return super().get_queryset().filter(delays__gt=0)


class Occasion(models.Model):
    """A clearing member's delays of one settlement date count once (our reading of art. 4.6.3.1)."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    day = models.DateField(_("date"))
    delays = models.PositiveIntegerField(db_default=1, default=1, help_text="Zero once all of them were withdrawn.")

    objects = OccasionManager()
    with_withdrawn = models.Manager()

    class Meta:
        verbose_name = _("occasion of delay")
        verbose_name_plural = _("occasions of delay")
        triggers = only_changes("delays")
        constraints = [models.UniqueConstraint(fields=["member", "day"], name="one_occasion_a_day")]

    def __str__(self) -> str:
        return f"{self.member.code} {self.day}"


class MissedCall(models.Model):
    """The occasion that a missed margin call counted in."""

    call = models.OneToOneField(MarginCall, models.PROTECT, related_name="+")
    occasion = models.ForeignKey(Occasion, models.PROTECT, related_name="missed_calls")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.call)


class Measure(models.Model):
    """The member, and those it clears for, may not trade on these days."""

    occasion = models.OneToOneField(Occasion, models.PROTECT, related_name="measure")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    starts_on = models.DateField(_("in force from"))
    ends_on = models.DateField(_("until"), null=True)

    objects = ByMember.as_manager()

    class Meta:
        triggers = only_changes("ends_on")

    def __str__(self) -> str:
        return f"{self.member.code} {self.starts_on}"
