from django.db import models

from accounts.models import Account
from clearing.trades.models import Trade
from core.moved import forward
from guarantees.models import CollateralRequest


class RepoPledge(models.Model):
    """A repo's shares, held as collateral in its buyer's account until the return leg (arts. 4.5.2.3, 4.5.2.4)."""

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="pledges")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    is_reviewed = models.BooleanField(default=False)
    initial_release = models.ForeignKey(CollateralRequest, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.trade} {self.account}"

    @property
    def still_pledged(self) -> int:
        release = self.initial_release
        return self.quantity - (release.quantity if release and release.status != release.Status.VOIDED else 0)


forward(__name__, {"clearing.trades.legs": "LegQuerySet Leg has_started"})
