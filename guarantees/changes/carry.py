"""Carries each account's margin from the last close before today to now, one cause at a time."""

from collections.abc import Collection
from copy import copy
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max

from accounts.models import Account, Member
from core import clock
from guarantees.basis import Basis
from guarantees.exposures import in_batches
from guarantees.loading import accounts_at_risk, margins_of
from guarantees.margin.models import AccountClose, MemberClose
from guarantees.margin.rules import Line
from market.models import Instrument


class Change(NamedTuple):
    """The four causes are differences between whole-peso margins, so they add up exactly."""

    before: int
    settlements: int
    prices: int
    parameters: int
    new_trades: int
    after: int


class Carried(NamedTuple):
    since: date | None  # the close that it starts from
    accounts: dict[int, Change]

    @property
    def total(self) -> Change:
        return Change(
            *(sum(change[field] for change in self.accounts.values()) for field in range(len(Change._fields)))
        )


def carry_margin(member: Member, account: Account | None = None) -> Carried:
    today = clock.today()
    closes = MemberClose.objects.filter(member=member)
    since = closes.filter(business_date__lt=today).aggregate(last=Max("business_date"))["last"]
    stored = AccountClose.objects.filter(account__member=member, business_date=since or date.min)
    before = dict(stored.values_list("account", "required"))
    candidates = [account.pk] if account else member.accounts.values_list("pk", flat=True)
    accounts = (accounts_at_risk(member.clearer.pk) | before.keys()).intersection(candidates)

    now = Basis(today, closing=closes.filter(business_date=today).exists())
    after = _margins(now, accounts)
    if since is None:
        settled = priced = revised = dict.fromkeys(accounts, 0)
    else:
        then = _as_it_was(closes.get(business_date=since), now)
        settled = _margins(then, accounts)
        repriced = then.at_prices(now.prices)
        repriced.curve_day = now.curve_day
        priced = _margins(repriced, accounts)
        revised = _margins(_without_trades_after(since, now), accounts)
    changes = {
        pk: Change(
            before=before.get(pk, 0),
            settlements=settled[pk] - before.get(pk, 0),
            prices=priced[pk] - settled[pk],
            parameters=revised[pk] - priced[pk],
            new_trades=after[pk] - revised[pk],
            after=after[pk],
        )
        for pk in accounts
    }
    return Carried(since, {pk: change for pk, change in changes.items() if any(change)})


def _margins(basis: Basis, accounts: Collection[int]) -> dict[int, int]:
    margins: dict[int, int] = {}
    for books in in_batches(basis, accounts):
        margins |= margins_of(books, basis.terms)
    return margins


def _without_trades_after(day: date, basis: Basis) -> Basis:
    older = copy(basis)
    older.traded_until = day
    return older


def _as_it_was(close: MemberClose, now: Basis) -> Basis:
    """That close's prices and parameters, for what is left today of the trades that it saw."""
    then = _without_trades_after(close.business_date, Basis(close.business_date, closing=now.closing))
    then.day, then.next_day = now.day, now.next_day
    stored = AccountClose.objects.filter(account__member=close.member_id, business_date=close.business_date)
    return then.at_prices(_share_prices(stored.values_list("lines", flat=True), then))


def _share_prices(closes: Collection[list], basis: Basis) -> dict[int, Decimal]:
    """As the close used them: a price may have been loaded or corrected since."""
    lines = (Line(*line) for packed in closes for line in packed)
    return {
        line.instrument: Decimal(line.price)
        for line in lines
        if line.instrument in basis.prices
        and _is_at_its_close(basis.instruments[line.instrument])
        and Decimal(line.price)
    }


def _is_at_its_close(instrument: Instrument) -> bool:
    """The line of a contract or of a bond has another price."""
    return not (instrument.expiry or instrument.bond)
