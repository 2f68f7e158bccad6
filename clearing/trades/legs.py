from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from clearing.trades.models import Trade
from core.database import never_deleted


class LegQuerySet(models.QuerySet["Leg"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(trade__in=Trade.objects.visible_to(user))

    def unfinished(self) -> Self:
        return self.exclude(status__in=Leg.FINISHED)

    def begun(self) -> Self:
        """Settled, ended, in delay or in the depository's hands. One that was only tried has not begun."""
        was_only_tried = models.Q(status__in=[Leg.Status.FAILED, Leg.Status.SCHEDULED])
        return self.filter(~was_only_tried | models.Q(instructions__status="delayed"), attempts__gt=0)


class Leg(models.Model):
    """What settles gross, whole and between its original pair: a repo's or loan's leg, or an early cash trade."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening leg")
        RETURN = "return", _("Return leg")
        EARLY = "early", _("Early settlement")

    class Status(models.TextChoices):
        SCHEDULED = "scheduled", _("Scheduled")
        EXCLUDED = "suspended", _("Excluded")
        SENT = "sent", _("Sent to the depository")
        FAILED = "failed", _("Not delivered; tried again")
        SETTLED = "settled", _("Settled")
        CANCELLED = "cancelled", _("Annulled")
        CLOSED = "closed", _("Closed without delivery")

    FINISHED = (Status.SETTLED, Status.CANCELLED, Status.CLOSED)

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="legs", verbose_name=_("trade"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    due_on = models.DateField(_("settlement date"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SCHEDULED, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)
    short_of = models.CharField(max_length=30, blank=True, help_text="The asset that its last attempt lacked.")
    is_switched = models.BooleanField(default=False, help_text="Its cash is now asked of the clearing member.")
    is_late_for_agents = models.BooleanField(
        db_default=False, default=False, help_text="Brought forward after the agents' cut-off, so they have longer."
    )

    objects = LegQuerySet.as_manager()

    class Meta:
        verbose_name = _("leg")
        triggers = [never_deleted()]
        constraints = [models.UniqueConstraint(fields=["trade", "kind"], name="one_leg_of_a_kind")]

    def __str__(self) -> str:
        return f"{self.trade} · {self.get_kind_display()}"

    @property
    def cash(self) -> int:
        if self.trade.options.get("free_of_payment"):
            return 0
        return (self.trade.return_amount or 0) if self.kind == Leg.Kind.RETURN else self.trade.amount

    @property
    def is_excludable_kind(self) -> bool:
        return self.kind == Leg.Kind.RETURN and self.trade.product_type.return_is_excludable

    @property
    def can_be_excluded(self) -> bool:
        return self.is_excludable_kind and not self.attempts


def has_started(trade: Trade) -> bool:
    """Whether a leg bars any further change to the trade (arts. 4.2.3.2, 4.3.1.6, 4.4.6.9)."""
    return Leg.objects.filter(trade=trade).begun().exists()
