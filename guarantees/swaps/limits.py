"""Checks new swaps against the LRI one after another, in memory, with no query for each (art. 5.5.1.1)."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from guarantees import exposures
from guarantees.limits import restrictions
from guarantees.limits.rules import breaks_limit
from guarantees.limits.standing import call_those_near_their_lri, standings
from guarantees.loading import load_books
from guarantees.swaps.book import SwapBook, margin_of, values_of
from guarantees.swaps.flows import Stake, dates_of
from guarantees.swaps.market import SwapMarket, market_of
from market.rates.swap import Terms


class Proposal(NamedTuple):
    payer: int
    receiver: int
    terms: Terms


class _Risk(NamedTuple):
    losses: np.ndarray
    unsettled: float
    required: int


class _NewSwaps:
    """Each one's value and losses, for its payer."""

    def __init__(self, market: SwapMarket, proposals: Sequence[Proposal]) -> None:
        stakes = [Stake(place, each.terms.notional, each.terms) for place, each in enumerate(proposals)]
        self.values = values_of(market, stakes, len(stakes))
        flows = market.flows(stakes)
        ordinals, rows = dates_of(flows)
        order = np.argsort(flows.owners, kind="stable")
        self._rows, self._amounts = rows[order], flows.amounts[order]
        self._firsts = np.searchsorted(flows.owners[order], np.arange(len(stakes) + 1))
        self._falls = market.scenarios.falls(ordinals)

    def losses(self, place: int) -> np.ndarray:
        own = slice(self._firsts[place], self._firsts[place + 1])
        return self._amounts[own] @ self._falls[self._rows[own]]


class SwapChecker:
    """Lives within one hold of `Lock.BOOKS`."""

    def __init__(self, proposals: Sequence[Proposal]) -> None:
        self.proposals = proposals
        self.basis = exposures.refresh()
        self.market = market_of(self.basis)
        self.books = load_books(self.basis, {pk for each in proposals for pk in (each.payer, each.receiver)})
        self.collateral = exposures.collateral_of(self.basis, self.books)
        self.restrictions = restrictions.in_force()
        self.standing = standings(self.basis)
        without_limit = restrictions.whole_members(self.restrictions)
        self.limit = {pk: 0 if pk in without_limit else each.lri.limit.total for pk, each in self.standing.items()}
        self.use = {pk: each.lri.use for pk, each in self.standing.items()}
        self.risks = {
            pk: _Risk(each.book.losses(self.market), each.book.unsettled, each.book.margin(self.basis.terms))
            for pk, each in self.books.items()
            if isinstance(each.book, SwapBook)  # any other cannot be margined
        }

    @cached_property
    def _new(self) -> _NewSwaps:
        return _NewSwaps(self.market, self.proposals)

    def admit(self, place: int) -> bool:
        """Counts that proposal in, unless it takes a clearing member above its LRI, or adds restricted risk."""
        payer, receiver, _terms = self.proposals[place]
        if not {payer, receiver} <= self.risks.keys():
            return False
        losses, value = self._new.losses(place), float(self._new.values[place])
        after: dict[int, _Risk] = {}
        for account, sign in ((payer, 1), (receiver, -1)):
            risk = after.get(account) or self.risks[account]
            moved, unsettled = risk.losses + sign * losses, risk.unsettled + sign * value
            after[account] = _Risk(moved, unsettled, margin_of(moved, unsettled, self.market.rank))
        rises: Counter[int] = Counter()
        for account, risk in after.items():
            rise = self._uncovered(account, risk) - self._uncovered(account, self.risks[account])
            rises[self.books[account].clearing_member] += rise
        breaks = any(breaks_limit(self.use[pk], self.use[pk] + rise, self.limit[pk]) for pk, rise in rises.items())
        if breaks or any(self._adds_risk(each, after) for each in self.restrictions):
            return False
        self.risks.update(after)
        for pk, rise in rises.items():
            self.use[pk] += rise
        return True

    def _uncovered(self, account: int, risk: _Risk) -> int:
        return max(0, risk.required - self.collateral[account])

    def _adds_risk(self, restriction: restrictions.Restriction, after: dict[int, _Risk]) -> bool:
        covered = [pk for pk in after if restriction.covers(pk, self.books[pk].member, self.books[pk].clearing_member)]
        return sum(after[pk].required - self.risks[pk].required for pk in covered) > 0

    def finish(self) -> None:
        """After the accepted swaps are written: keeps what was computed, and calls those near the limit."""
        exposures.store(
            exposures.Cover(pk, self.books[pk].clearing_member, risk.required, self.collateral[pk])
            for pk, risk in self.risks.items()
        )
        now = {pk: each._replace(lri=each.lri._replace(use=self.use[pk])) for pk, each in self.standing.items()}
        call_those_near_their_lri(self.basis.day, now)
