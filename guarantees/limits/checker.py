"""Checks trades against the LRI one after another, in memory, with no query per trade."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from accounts.positions.book import Deal
from core.database import array, query
from guarantees.calls.services import members_overdue
from guarantees.derivatives.rules import MissingPrice
from guarantees.limits import ceilings
from guarantees.limits.rules import breaks_limit
from guarantees.limits.standing import call_those_near_their_lri, standings
from guarantees.margin import exposures
from guarantees.margin.books import Margined, block_of, load_books, margin_accounts_of
from guarantees.margin.models import ExposureStamp
from guarantees.margin.rules import ZERO, Terms, floored


class _Running:
    """One account's margin, kept share by share so that a trade recomputes only its own."""

    def __init__(self, margined: Margined, collateral: int, terms: Terms) -> None:
        self.account, _member, self.clearing_member, self.book = margined
        self.collateral, self.terms = collateral, terms
        self.by_share = {instrument: self._of_share(instrument) for instrument in self.book.stakes}
        self.total = sum(self.by_share.values(), ZERO)
        self.required = self._required()

    def _of_share(self, instrument: int) -> Decimal:
        total = ZERO
        for line in self.book.share_lines(instrument, self.terms):
            total += line.amount
        return total

    def _required(self) -> int:
        if not self.terms.offsets:
            return floored(self.total)
        return floored(sum((line.amount for line in self.book.offset_lines(self.terms)), self.total))

    def add(self, instrument: int, *figures: int) -> int:
        """Take a side in, or with negative figures out again; returns the change in the limit's use."""
        before = self.required
        self.book.stake(instrument).add(*figures)
        now = self._of_share(instrument)
        self.total += now - self.by_share.get(instrument, ZERO)
        self.by_share[instrument] = now
        self.required = self._required()
        return max(0, self.required - self.collateral) - max(0, before - self.collateral)


class _RunningContracts:
    def __init__(self, margined: Margined, collateral: int, terms: Terms) -> None:
        self.account, _member, self.clearing_member, self.book = margined
        self.collateral, self.terms = collateral, terms
        self.required = self.book.margin(terms)

    def add(self, contract: int, _block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> int:
        before = self.required
        self.book.add(contract, bought - sold, buy_amount - sell_amount)
        self.required = self.book.margin(self.terms)
        return max(0, self.required - self.collateral) - max(0, before - self.collateral)


class LimitChecker:
    """Lives within one hold of `Lock.BOOKS`. Collateral keeps the value that it had when the batch began.

    It follows `account_ids` exactly. Given the batch's `deals`, it also follows the accounts of every clearing member
    whose ceiling reaches the call of its LRI; the others' trades cannot be refused.
    """

    def __init__(self, account_ids: Iterable[int] = (), deals: Iterable[Deal] | None = None) -> None:
        self.basis, self.ceilings = (exposures.refresh(), {}) if deals is None else exposures.refresh_unless_bounded()
        basis, followed = self.basis, list(account_ids)
        self.overdue = members_overdue()  # who has missed a margin call may only reduce its risk
        self.standing = standings(basis)
        if deals is not None:
            followed += self._accounts_near_a_limit(ceilings.by_account(basis, deals))
        margined = margin_accounts_of(followed)
        books = load_books(basis, set(margined.values())) if margined else {}
        collateral = exposures.collateral_of(basis, books) if books else {}
        self.running: dict[int, _Running | _RunningContracts] = {
            pk: (_RunningContracts if each.book.method == "derivatives" else _Running)(
                each, collateral[pk], basis.terms
            )
            for pk, each in books.items()
        }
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
        return clearing_member not in self.overdue and at_worst.headroom >= 0 and not at_worst.is_called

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
        """Count the trade in, unless it takes either clearing member above its LRI."""
        buying, selling = self.running_of.get(buyer), self.running_of.get(seller)
        if not (buying or selling):
            return True
        block, rises = block_of(due, self.basis), defaultdict[int, int](int)
        if buying:
            rises[buying.clearing_member] += buying.add(instrument, block, quantity, 0, amount, 0)
        if selling:
            rises[selling.clearing_member] += selling.add(instrument, block, 0, quantity, 0, amount)
        if self._take(rises):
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
            exposures.Cover(each.account, each.clearing_member, each.required, each.collateral)
            for each in self.running.values()
        )
        # A sale changes how pledged shares count, which no ceiling covers: their accounts await the next refresh.
        query(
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
        ExposureStamp.objects.update(ceilings=self.ceilings)
        now = {pk: each._replace(lri=each.lri._replace(use=self.use[pk])) for pk, each in self.standing.items()}
        call_those_near_their_lri(self.basis.day, now)
