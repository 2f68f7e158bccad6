"""The books of swaps accounts. Accounts that are read together are revalued together, as one product of arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import ClassVar

import numpy as np
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from accounts.swaps.reading import Held, open_sides
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.books.base import BookKind, Wording
from guarantees.margin.rules import NO_INSTRUMENT, ZERO, Line, Terms, own_source
from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder, Stake
from guarantees.swaps.market import ARTICLE, SwapMarket, market_of
from guarantees.swaps.rules import Scenarios
from market.curves.models import NAME

ACCOUNTS_AT_A_TIME = 1_000
VALUE_AT_RISK, UNSETTLED = "value_at_risk", "unsettled_swaps"


def stake_of(owner: int, side: Held) -> Stake:
    return Stake(owner, side.holding.sign * side.holding.notional, side.terms)


def values_of(market: SwapMarket, stakes: Sequence[Stake], owners: int) -> np.ndarray:
    """By owner, with the coupons that tonight's close will pay."""
    flows = market.flows(stakes, after=market.day)
    return np.bincount(flows.owners, flows.amounts * market.scenarios.discounts(flows.ordinals), owners)


class Revaluation:
    """Some owners' swaps, as flows by date."""

    def __init__(self, market: SwapMarket, stakes: Sequence[Stake], owners: int) -> None:
        self.market = market
        self.ladder = Ladder.of(market.flows(stakes), owners)
        self._last: tuple[Scenarios, np.ndarray] | None = None

    @cached_property
    def losses(self) -> np.ndarray:
        return self.market.scenarios.losses(self.ladder)

    def losses_in(self, scenarios: Scenarios) -> np.ndarray:
        """Each owner asks in turn, so the answer is kept."""
        if self._last is None or self._last[0] is not scenarios:
            self._last = scenarios, scenarios.losses(self.ladder)
        return self._last[1]


@dataclass
class SwapBook:
    account_book: ClassVar[str] = Account.Book.SWAPS
    account: int = 0
    revaluation: Revaluation | None = None
    row: int = 0
    unsettled: float = 0  # the gain on new swaps, and on agreed endings, that no close has paid yet
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    method: str = "historical"

    def net_quantities(self) -> dict[int, int]:
        return {}

    def losses(self, market: SwapMarket) -> np.ndarray:
        return self.revaluation.losses[self.row] if self.revaluation else np.zeros(len(market.scenarios))

    def margin(self, terms: Terms) -> int:
        return self._margin

    @cached_property
    def _margin(self) -> int:
        if self.revaluation is None:
            return 0
        market = self.revaluation.market
        return margin_of(self.losses(market), self.unsettled, market.rank)

    def lines(self, terms: Terms) -> list[Line]:
        if self.revaluation is None:
            return []
        market = self.revaluation.market
        losses, rank = self.losses(market), market.rank
        path = f"/swaps/risk/{self.account}/"
        source = own_source(NAME, market.scenarios.curve.day, is_stale=market.is_stale, path=path)
        until = market.moves[rules.worst_first(losses, rank)[-1]].until.toordinal()
        at_risk = Decimal(rules.value_at_risk(losses, rank))
        lines = [Line(VALUE_AT_RISK, NO_INSTRUMENT, until, rank, ZERO, market.confidence, 0, at_risk, source)]
        if owed := unsettled_loss(self.unsettled):
            lines.append(Line(UNSETTLED, NO_INSTRUMENT, 0, 0, ZERO, ZERO, 0, Decimal(owed), source))
        return lines


def unsettled_loss(unsettled: float) -> int:
    """A gain that has not been paid covers nothing."""
    return max(0, rules.pesos(-unsettled))


def margin_of(losses: np.ndarray, unsettled: float, rank: int) -> int:
    return rules.value_at_risk(losses, rank) + unsettled_loss(unsettled)


def fill(books: Mapping[int, SwapBook], sides: Sequence[Held], market: SwapMarket) -> None:
    rows = {account: row for row, account in enumerate(sorted({side.account for side in sides}))}
    stakes = [stake_of(rows[side.account], side) for side in sides]
    revaluation = Revaluation(market, stakes, len(rows))
    is_new = (side.last is None and side.terms.final_value is None for side in sides)
    unsettled = values_of(market, [stake for stake, new in zip(stakes, is_new, strict=True) if new], len(rows))
    for account, row in rows.items():
        book = books[account]
        book.account, book.revaluation, book.row, book.unsettled = account, revaluation, row, float(unsettled[row])
    for side in sides:
        if side.terms.final_value is not None:
            paid = side.last.value if side.last else 0
            books[side.account].unsettled += side.holding.share(side.terms.final_value - paid)


class SwapBooks(BookKind[SwapBook]):
    account_book = SwapBook.account_book
    wordings = {
        VALUE_AT_RISK: Wording(_("Historical value at risk"), "{fluctuation} · #{quantity}", ARTICLE),
        UNSETTLED: Wording(_("Loss that no close has settled yet"), "", ARTICLE),
    }

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> SwapBook:
        return SwapBook()

    def load(self, basis: Basis, books: Mapping[int, SwapBook]) -> None:
        accounts = sorted(books)
        for first in range(0, len(accounts), ACCOUNTS_AT_A_TIME):
            held = open_sides(accounts[first : first + ACCOUNTS_AT_A_TIME])
            if sides := [side for side in held if side.terms.date <= basis.traded_until]:
                fill(books, sides, market_of(basis))

    def has_positions(self, book: SwapBook) -> bool:
        return book.revaluation is not None

    def name_of_block(self, line_kind: str, block: int) -> Text:
        return _("the change up to %(day)s") % {"day": date.fromordinal(block)}
