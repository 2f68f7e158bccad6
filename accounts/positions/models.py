from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.sas.models import Account
from accounts.users.models import User
from core.database import BULK_KEY
from market.instruments import Instrument


class PositionQuerySet(models.QuerySet["Position"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))


class Position(models.Model):
    """What an account has bought and sold and not yet settled: the sum of its open fractions."""

    account = models.ForeignKey(Account, verbose_name=_("account"), **BULK_KEY)
    instrument = models.ForeignKey(Instrument, verbose_name=_("instrument"), **BULK_KEY)
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settlement date"))
    bought = models.BigIntegerField(_("bought"))
    sold = models.BigIntegerField(_("sold"))
    buy_amount = models.BigIntegerField(_("amount bought"))
    sell_amount = models.BigIntegerField(_("amount sold"))

    objects = PositionQuerySet.as_manager()

    class Meta:
        verbose_name = _("open position")
        verbose_name_plural = _("open positions")
        constraints = [
            models.UniqueConstraint(
                fields=["account", "instrument", "trade_date", "settlement_date"], name="one_position_per_key"
            )
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.instrument} {self.settlement_date}"


class ChangedAccount(models.Model):
    """An account whose positions or collateral have changed since its risk was last computed."""

    account = models.OneToOneField(Account, primary_key=True, **BULK_KEY)

    def __str__(self) -> str:
        return str(self.account_id)
