"""Dividends that a defaulter's accounts have yet to pay or receive (arts. 4.4.3.24–25). Callers hold `Lock.BOOKS`."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Account
from clearing.corporate import entitlements
from clearing.corporate.models import Entitlement
from clearing.trades.portfolios import Prices
from core.money import round_pesos


class Pending(NamedTuple):
    """One side of an entitlement. Its figures are positive when the account owes them."""

    entitlement: Entitlement
    heir_field: str
    account: Account
    cash: int
    shares: int

    @property
    def symbol(self) -> str:
        return self.entitlement.action.instrument.symbol


def pending_in(accounts: QuerySet[Account]) -> Iterator[Pending]:
    unpaid = list(entitlements.UNPAID.order_by("id"))
    wanted = set(accounts.values_list("pk", flat=True)) if unpaid else set()
    for entitlement in unpaid:
        due = entitlements.due_of(entitlement)
        fields = ("receiver_heir", "payer_heir") if entitlement.reverses_id else ("payer_heir", "receiver_heir")
        for party, field, sign in zip(entitlements.parties_of(entitlement), fields, (1, -1), strict=True):
            if party.account_id in wanted:
                yield Pending(entitlement, field, party.account, sign * due.cash, sign * due.shares)


def dividend_losses(accounts: QuerySet[Account], prices: Prices) -> Counter[int]:
    losses: Counter[int] = Counter()
    for each in pending_in(accounts):
        losses[each.account.pk] += each.cash + (round_pesos(each.shares * prices[each.symbol]) if each.shares else 0)
    return losses


def hand_over(account: Account, target: Account) -> None:
    """Also those of a delay or a loan that has ended, which no position would take along."""
    pending = list(pending_in(Account.objects.filter(pk=account.pk)))
    for each in pending:
        Entitlement.objects.filter(pk=each.entitlement.pk).update(**{each.heir_field: target})
    if pending:
        entitlements.publish_for_margin()


def keep_in(accounts: Collection[int]) -> None:
    """They are no part of a lot, so they stay behind when its positions go (art. 5.8.3.5(5))."""
    for each in list(pending_in(Account.objects.filter(pk__in=accounts))):
        Entitlement.objects.filter(pk=each.entitlement.pk).update(**{each.heir_field: each.account})
