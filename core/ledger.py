"""The double-entry ledger of cash and securities.

An entry holds both of its sides in one row, so an unbalanced entry cannot be written at all.
"""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from core import clock
from core.database import append_only, copy_rows, query

HOUSE = "house"
OF_A_FIRMS_CASH = models.Q(source__startswith="cash:") | models.Q(target__startswith="cash:")


class Entry(models.Model):
    key = models.CharField(_("key"), max_length=80, unique=True, db_collation="C")
    at = models.DateTimeField(_("time"))
    business_date = models.DateField(_("business date"), db_index=True)
    asset = models.CharField(_("asset"), max_length=30)
    source = models.CharField(_("from"), max_length=60)
    target = models.CharField(_("to"), max_length=60)
    amount = models.BigIntegerField(_("amount"))

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        triggers = append_only()
        indexes = [models.Index(fields=["business_date"], condition=OF_A_FIRMS_CASH, name="entries_of_firms_cash")]
        constraints = [
            models.CheckConstraint(condition=models.Q(amount__gt=0), name="entry_moves_something"),
            models.CheckConstraint(condition=~models.Q(source=models.F("target")), name="entry_has_two_sides"),
        ]

    def __str__(self) -> str:
        return self.key


class Transfer(NamedTuple):
    """`key` names the business act, so that the same act cannot be posted twice."""

    key: str
    asset: str
    source: str
    target: str
    amount: int


def post(transfers: Iterable[Transfer]) -> None:
    now = clock.now()
    stamp = (now.isoformat(), now.date().isoformat())
    copy_rows(Entry, (*Transfer._fields, "at", "business_date"), [(*transfer, *stamp) for transfer in transfers])


def balances(account: str, since: date = date.min) -> dict[str, int]:
    """What `account` has received less what it has given, by asset, leaving out zeros."""
    rows = query(
        """SELECT asset, sum(CASE WHEN target = %(account)s THEN amount ELSE -amount END) FROM core_entry
           WHERE %(account)s IN (source, target) AND business_date >= %(since)s GROUP BY asset""",
        {"account": account, "since": since},
    )
    return {asset: int(balance) for asset, balance in rows if balance}


def cash_account(firm: str) -> str:
    """A member's or agent's account at the central bank."""
    return f"cash:{firm}"


def securities_account(member: str, account: str) -> str:
    return f"securities:{member}:{account}"
