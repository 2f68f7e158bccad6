"""Checks trades against the LRI one after another, in memory, with no query per trade."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

from accounts.models import Member
from accounts.positions.book import Deal
from core.database import array
from core.statements import write
from guarantees import exposures
from guarantees.books.base import RunningMargin
from guarantees.books.cash import block_of
from guarantees.collateral.holdings import conditional_cover
from guarantees.derivatives.rules import MissingPrice
from guarantees.limits import ceilings, restrictions
from guarantees.limits.rules import breaks_limit
from guarantees.limits.standing import call_those_near_their_lri, standings
from guarantees.loading import load_books, margin_accounts_of
from guarantees.segments import book_kinds


class _Followed(NamedTuple):
    """An account whose margin is followed exactly."""

    account: int
    clearing_member: int
    collateral: int
    margin: RunningMargin
    restricted_by: tuple[restrictions.Restriction, ...] = ()
    from_shares: int = 0  # the part of `collateral` that counts only while `takes_shares`
    takes_shares: Callable[[], bool] = lambda: True

    @property
    def cover(self) -> int:
        return self.collateral - self.from_shares if self.from_shares and not self.takes_shares() else self.collateral

    def add(self, instrument: int, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> int:
        """Take a side in, or with negative figures out again; returns the change in the limit's use."""
        margin = self.margin
        before = max(0, margin.required - self.cover)
        margin.add(instrument, block, bought, sold, buy_amount, sell_amount)
        return max(0, margin.required - self.cover) - before


def _restricted_margins(*sides: _Followed | None) -> Counter[restrictions.Restriction]:
    margins: Counter[restrictions.Restriction] = Counter()
    for side in sides:
        if side:
            margins.update(dict.fromkeys(side.restricted_by, side.margin.required))
    return margins


class LimitChecker:
    """Lives within one hold of `Lock.BOOKS`. Collateral keeps the value that it had when the batch began.

    It follows `account_ids` exactly. Given the batch's `deals`, it also follows the accounts of every clearing member
    whose ceiling reaches the call of its LRI, or that has a restriction; the others' trades cannot be refused.
    """

    def __init__(self, account_ids: Iterable[int] = (), deals: Iterable[Deal] | None = None) -> None:
        self.basis, self.ceilings = (exposures.refresh(), {}) if deals is None else exposures.refresh_unless_bounded()
        basis, followed = self.basis, list(account_ids)
        self.restrictions = restrictions.in_force()
        self.overdue = restrictions.whole_members(self.restrictions)
        restricted = [each.member for each in self.restrictions]
        self.watched = set(Member.objects.filter(pk__in=restricted).clearer_ids()) if restricted else set()
        self.standing = standings(basis)
        if deals is not None:
            followed += self._accounts_near_a_limit(ceilings.by_account(basis, deals))
        margined = margin_accounts_of(followed)
        books = load_books(basis, set(margined.values())) if margined else {}
        collateral = exposures.collateral_of(basis, books) if books else {}
        from_shares, kinds = conditional_cover(basis, books), book_kinds()
        self.running: dict[int, _Followed] = {}
        for pk, each in books.items():
            kind = kinds[each.book.account_book]
            restricted_by = tuple(one for one in self.restrictions if one.covers(pk, each.member, each.clearing_member))
            self.running[pk] = _Followed(
                account=pk,
                clearing_member=each.clearing_member,
                collateral=collateral[pk],
                margin=kind.running(each.book, basis.terms),
                restricted_by=restricted_by,
                from_shares=from_shares.get(pk, 0),
                takes_shares=partial(kind.takes_shares, basis, each.book),
            )
        self.running_of = {account: self.running[pk] for account, pk in margined.items()}
        self.limit = {pk: 0 if pk in self.overdue else each.lri.limit.total for pk, each in self.standing.items()}
        self.use = {pk: each.lri.use for pk, each in self.standing.items()}

    def _accounts_near_a_limit(self, by_account: Mapping[int, int]) -> list[int]:
        most = Counter(self.ceilings)
        most.update(ceilings.by_clearing_member(by_account, behind=self.ceilings))
        near = {pk for pk, rise in most.items() if pk in self.standing and not self._has_room(pk, rise)}
        if near & self.ceilings.keys():  # the true use may leave more room
            exposures.refresh()
            self.ceilings, self.standing = {}, standings(self.basis)
            return self._accounts_near_a_limit(by_account)
        self.ceilings = {pk: rise for pk, rise in most.items() if pk not in near}
        return ceilings.accounts_under(near, by_account) if near else []

    def _has_room(self, clearing_member: int, rise: int) -> bool:
        lri = self.standing[clearing_member].lri
        at_worst = lri._replace(use=lri.use + rise)
        return clearing_member not in self.watched and at_worst.headroom >= 0 and not at_worst.is_called

    def can_value(self, contract: int) -> bool:
        try:
            self.basis.terms.derivatives.row(contract)
        except MissingPrice:
            return False
        return (
            not self.basis.instruments[contract].is_deliverable
            or self.basis.instruments[contract].group in self.basis.derivatives.underlyings
        )

    def admit(self, buyer: int, seller: int, instrument: int, due: date, quantity: int, amount: int) -> bool:
        """Count the trade in, unless it takes either clearing member above its LRI, or adds restricted risk."""
        buying, selling = self.running_of.get(buyer), self.running_of.get(seller)
        if not (buying or selling):
            return True
        block, rises = block_of(due, self.basis), defaultdict[int, int](int)
        restricted = _restricted_margins(buying, selling) if self.restrictions else None
        if buying:
            rises[buying.clearing_member] += buying.add(instrument, block, quantity, 0, amount, 0)
        if selling:
            rises[selling.clearing_member] += selling.add(instrument, block, 0, quantity, 0, amount)
        adds_risk = restricted is not None and not _restricted_margins(buying, selling) <= restricted
        if not adds_risk and self._take(rises):
            return True
        if buying:
            buying.add(instrument, block, -quantity, 0, -amount, 0)
        if selling:
            selling.add(instrument, block, 0, -quantity, 0, -amount)
        return False

    def _take(self, rises: dict[int, int]) -> bool:
        for member, rise in rises.items():
            if breaks_limit(self.use[member], self.use[member] + rise, self.limit[member]):
                return False
        for member, rise in rises.items():
            self.use[member] += rise
        return True

    def finish(self) -> None:
        """After the accepted trades' positions are written: keep what was computed, and call those near the limit."""
        exposures.store(
            exposures.Cover(each.account, each.clearing_member, each.margin.required, each.cover)
            for each in self.running.values()
        )
        # A sale changes how pledged shares count, which no ceiling covers: their accounts await the next refresh.
        write(
            """WITH pledging AS (
                   SELECT account_id AS id FROM guarantees_holding
                   WHERE instrument_id IS NOT NULL AND quantity > 0 AND account_id IS NOT NULL),
               holders AS (SELECT id FROM pledging UNION SELECT a.id FROM accounts_account a JOIN pledging p
                                                         ON a.omnibus_id = p.id),
               unbounded AS (
                   UPDATE accounts_changedaccount SET is_bounded = false WHERE account_id IN (SELECT id FROM holders))
               DELETE FROM accounts_changedaccount
               WHERE account_id IN (SELECT unnest(%s::bigint[]) EXCEPT SELECT id FROM holders)""",
            [array(self.running_of)],
        )
        write("UPDATE guarantees_exposurestamp SET ceilings = %s", [json.dumps(self.ceilings)])
        now = {pk: each._replace(lri=each.lri._replace(use=self.use[pk])) for pk, each in self.standing.items()}
        call_those_near_their_lri(self.basis.day, now)
