from typing import Self

from django.db import models
from django.db.models import Case, F, When
from django.utils.translation import gettext_lazy as _

from accounts.members.models import Member
from accounts.products import product_choices
from accounts.sas.models import Account
from accounts.users.models import User
from core.database import BULK_KEY
from core.tallies import tallied, total_field
from market.instruments import Instrument


class Product(models.TextChoices):
    """The codes that stored rows carry. `accounts.products` lists the products that are installed."""

    CASH = "cash", _("Cash trade")
    REPO = "repo", _("Repo")
    TTV = "ttv", _("Securities loan (TTV)")
    DERIVATIVE = "derivative", _("Derivative")


# What a position will receive. A borrower gives the shares back and also pays.
CASH_DUE = Case(
    When(product="ttv", then=F("buy_amount") - F("sell_amount")),
    When(product="derivative", then=0),
    output_field=models.BigIntegerField(),
    default=F("sell_amount") - F("buy_amount"),
)


class PositionQuerySet(models.QuerySet["Position"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))


class Position(models.Model):
    """What an account has bought and sold and not yet settled: the sum of its open fractions.

    A repo's or loan's position is its return leg, with the final amount or the premium as the amount.
    """

    account = models.ForeignKey(Account, verbose_name=_("account"), **BULK_KEY)
    instrument = models.ForeignKey(Instrument, verbose_name=_("instrument"), **BULK_KEY)
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settlement date"))
    product = models.CharField(_("product"), max_length=10, choices=product_choices, db_default="cash")
    agent_key = models.BigIntegerField(db_default=0, help_text="The id of the agent that admitted it, or 0.")
    trade_key = models.BigIntegerField(
        db_default=0, help_text="Its trade's id if it settles alone, minus its delay's, or 0."
    )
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
                fields=["account", "instrument", "trade_date", "settlement_date", "agent_key", "trade_key"],
                name="one_position_per_key",
            )
        ]
        triggers = tallied(
            "accounts_positiontally",
            {
                "member_id": "a.member_id",
                "settlement_date": "r.settlement_date",
                "agent_key": "r.agent_key",
                "is_net": "r.trade_key = 0",
            },
            {
                "positions": "1",
                "cash": "CASE r.product WHEN 'ttv' THEN r.buy_amount - r.sell_amount WHEN 'derivative' THEN 0"
                " ELSE r.sell_amount - r.buy_amount END",
            },
            join="JOIN accounts_account a ON a.id = r.account_id",
            on=("insert", "update", "delete"),
        )

    def __str__(self) -> str:
        return f"{self.account} {self.instrument} {self.settlement_date}"


class PositionTally(models.Model):
    """How many positions a member has for one date, and their `CASH_DUE`, by who pays it and how."""

    member = models.ForeignKey(Member, related_name="+", **BULK_KEY)
    settlement_date = models.DateField()
    agent_key = models.BigIntegerField(db_default=0, help_text="The id of the agent that admitted them, or 0.")
    is_net = models.BooleanField(db_default=True, help_text="Neither gross nor in delay.")
    positions = models.BigIntegerField()
    cash = total_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["member", "settlement_date", "agent_key", "is_net"], name="one_position_tally"
            )
        ]

    def __str__(self) -> str:
        return f"{self.member_id} {self.settlement_date}"


class ChangedAccount(models.Model):
    """An account whose positions or collateral have changed since its risk was last computed."""

    account = models.OneToOneField(Account, primary_key=True, **BULK_KEY)
    is_bounded = models.BooleanField(db_default=False, help_text="Only by trades whose effect has a known ceiling.")

    def __str__(self) -> str:
        return str(self.account_id)
