from collections import defaultdict
from collections.abc import Collection

from django.db import models

from accounts.models import Account
from core.database import BULK_KEY
from guarantees.margin.rules import DividendOwed
from market.models import Instrument


class PendingDividend(models.Model):
    """What a margin account has yet to pay of a share's dividends, or if negative to receive. `clearing` keeps it."""

    account = models.ForeignKey(Account, related_name="+", **BULK_KEY)
    instrument = models.ForeignKey(Instrument, related_name="+", **BULK_KEY)
    cash = models.BigIntegerField()
    shares = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "instrument"], name="one_pending_dividend")]

    def __str__(self) -> str:
        return f"{self.account} {self.instrument}"


def dividends_owed(accounts: Collection[int]) -> dict[int, list[DividendOwed]]:
    """By margin account. Few have any, so all are read."""
    owed = defaultdict(list)
    rows = PendingDividend.objects.order_by("id").values_list("account", "instrument", "cash", "shares")
    for account, instrument, cash, shares in rows:
        if account in accounts:
            owed[account].append(DividendOwed(instrument, cash, shares))
    return owed
