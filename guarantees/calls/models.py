from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from core import formats
from core.database import append_only, only_changes
from guarantees.margin.models import ByMember
from market.models import Instrument


class IntradayPrice(models.Model):
    """A last traded price, or an operator's estimate for a suspended share."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    at = models.DateTimeField(db_index=True)
    price = models.DecimalField(max_digits=16, decimal_places=6)
    is_estimate = models.BooleanField(default=False)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instrument} {self.price}"


class MarginCall(models.Model):
    """`risk` is what the member's individual and extraordinary guarantees must reach; `amount`, what was missing.

    `met_at` is when it stopped binding the member, by being met or cancelled.
    """

    class Status(models.TextChoices):
        PENDING = "pending", _("Open")
        MET = "done", _("Met")
        OVERDUE = "overdue", _("Overdue")
        CANCELLED = "cancelled", _("Cancelled")

    member = models.ForeignKey(Member, models.PROTECT, related_name="margin_calls", verbose_name=_("member"))
    issued_at = models.DateTimeField(_("time"))
    deadline = models.DateTimeField(_("deadline"))
    risk = models.BigIntegerField()
    amount = models.BigIntegerField(_("amount"))
    article = models.CharField(max_length=10)
    breakdown = models.JSONField()
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    met_at = models.DateTimeField(null=True)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("margin call")
        triggers = only_changes("status", "met_at")

    def __str__(self) -> str:
        return f"{self.member.code} · {formats.pesos(self.amount)} · {formats.moment(self.issued_at)}"

    @property
    def path(self) -> str:
        return f"/guarantees/calls/{self.pk}/"


class CallCancellation(models.Model):
    call = models.OneToOneField(MarginCall, models.PROTECT, related_name="cancellation", verbose_name=_("margin call"))
    at = models.DateTimeField(_("time"))
    actor = models.CharField(max_length=150)
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.call)
