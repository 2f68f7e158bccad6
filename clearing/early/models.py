from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from clearing.trades.models import Side, Trade
from core.database import only_changes


class EarlySettlementQuerySet(models.QuerySet["EarlySettlement"]):
    def visible_to(self, user: User) -> Self:
        seen = self.filter(trade__in=Trade.objects.visible_to(user))
        return seen.filter(status=EarlySettlement.Status.APPROVED) if user.agent else seen

    def awaiting(self, user: User) -> Self:
        mine = models.Q(side=Side.SELL, trade__buyer=user.firm_code) | models.Q(
            side=Side.BUY, trade__seller=user.firm_code
        )
        return self.filter(mine, status=EarlySettlement.Status.PENDING)


class EarlySettlement(models.Model):
    """A request by one `side` of a trade. The amounts are a repo's final amount or a loan's premium."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting the counterparty")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Turned down")
        WITHDRAWN = "withdrawn", _("Withdrawn by the requester")
        LAPSED = "lapsed", _("Lapsed")

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="early_settlements", verbose_name=_("trade"))
    side = models.CharField(_("side"), max_length=4, choices=Side)
    requested_at = models.DateTimeField(_("time"))
    old_date = models.DateField(_("previous date"))
    new_date = models.DateField(_("new settlement date"))
    reprices = models.BooleanField(_("with re-pricing"))
    old_amount = models.BigIntegerField(_("previous amount"))
    new_amount = models.BigIntegerField(_("new amount"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    decided_at = models.DateTimeField(null=True)

    objects = EarlySettlementQuerySet.as_manager()

    class Meta:
        verbose_name = _("early settlement")
        triggers = only_changes("status", "decided_at")
        constraints = [
            models.UniqueConstraint(fields=["trade"], condition=models.Q(status="pending"), name="one_open_request")
        ]

    def __str__(self) -> str:
        return f"{self.trade} → {self.new_date}"

    @property
    def path(self) -> str:
        return f"/early-settlements/{self.pk}/"

    @property
    def requester(self) -> str:
        return self.trade.member_on(self.side)

    @property
    def counterparty(self) -> str:
        return self.trade.member_on(Side.BUY if self.side == Side.SELL else Side.SELL)
