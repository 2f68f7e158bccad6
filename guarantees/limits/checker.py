"""Checks trades against the LRI one after another, in memory, with no query per trade."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core.database import query
from guarantees.calls.services import members_overdue
from guarantees.derivatives.rules import MissingPrice
from guarantees.limits.rules import breaks_limit
from guarantees.limits.standing import call_those_near_their_lri, standings
from guarantees.margin import exposures
from guarantees.margin.books import Margined, block_of, load_books, margin_accounts_of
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
    """Lives within one hold of `Lock.BOOKS`. Collateral keeps the value that it had when the batch began."""

    def __init__(self, account_ids: Iterable[int]) -> None:
        self.basis = basis = exposures.refresh()
        margined = margin_accounts_of(account_ids)
        books = load_books(basis, set(margined.values()))
        collateral = exposures.collateral_of(basis, books)
        self.running: dict[int, _Running | _RunningContracts] = {
            pk: (_RunningContracts if each.book.method == "derivatives" else _Running)(
                each, collateral[pk], basis.terms
            )
            for pk, each in books.items()
        }
        self.running_of = {account: self.running[pk] for account, pk in margined.items()}
        self.standing = standings(basis)
        overdue = members_overdue()  # who has missed a margin call may only reduce its risk
        self.limit = {pk: 0 if pk in overdue else each.lri.limit.total for pk, each in self.standing.items()}
        self.use = {pk: each.lri.use for pk, each in self.standing.items()}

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
        block, buying, selling = block_of(due, self.basis), self.running_of[buyer], self.running_of[seller]
        rises = {buying.clearing_member: 0, selling.clearing_member: 0}
        rises[buying.clearing_member] += buying.add(instrument, block, quantity, 0, amount, 0)
        rises[selling.clearing_member] += selling.add(instrument, block, 0, quantity, 0, amount)
        if self._take(rises):
            return True
        buying.add(instrument, block, -quantity, 0, -amount, 0)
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
        # A sale changes how pledged shares count, so their accounts stay marked for the next refresh.
        query(
            """DELETE FROM accounts_changedaccount c USING accounts_account a WHERE a.id = c.account_id AND NOT EXISTS (
                   SELECT FROM guarantees_holding h WHERE h.account_id = coalesce(a.omnibus_id, a.id)
                   AND h.instrument_id IS NOT NULL AND h.quantity > 0)"""
        )
        now = {pk: each._replace(lri=each.lri._replace(use=self.use[pk])) for pk, each in self.standing.items()}
        call_those_near_their_lri(self.basis.day, now)
