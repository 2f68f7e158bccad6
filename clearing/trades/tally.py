"""A day's trades in figures, without reading them."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import Count, Q, Sum

from accounts.models import User
from clearing.trades.models import Trade, of_members, trades_taken_over
from core.tallies import total_field


class TradeTally(models.Model):
    """The trades of one date between two members, by status."""

    date = models.DateField()
    buyer = models.CharField(max_length=40)
    seller = models.CharField(max_length=40)
    status = models.CharField(max_length=10)
    trades = models.BigIntegerField()
    amount = total_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "buyer", "seller", "status"], name="one_trade_tally")]

    def __str__(self) -> str:
        return f"{self.date} {self.buyer} {self.seller} {self.status}"


class Total(NamedTuple):
    trades: int = 0
    amount: int = 0


def totals_by_status(day: date, member_codes: Collection[str] | None = None) -> defaultdict[str, Total]:
    """Of the trades that the exchange reported for those members, or for anyone."""
    tallies = TradeTally.objects.filter(Q() if member_codes is None else of_members(member_codes), date=day)
    rows = tallies.values_list("status").annotate(Sum("trades"), Sum("amount"))
    return defaultdict(Total, {status: Total(trades, int(amount)) for status, trades, amount in rows})


def totals_seen_by(user: User, day: date) -> dict[str, Total]:
    """What `Trade.objects.visible_to` would add up to."""
    if user.sees_every_member:
        return totals_by_status(day)
    if user.agent:
        totals, untallied = defaultdict[str, Total](Total), Trade.objects.visible_to(user)
    else:
        codes = user.visible_member_codes
        untallied = Trade.objects.filter(pk__in=trades_taken_over(codes)).exclude(of_members(codes))
        totals = totals_by_status(day, codes)
    for status, trades, amount in untallied.filter(date=day).values_list("status").annotate(Count("id"), Sum("amount")):
        totals[status] = Total(totals[status].trades + trades, totals[status].amount + amount)
    return totals
