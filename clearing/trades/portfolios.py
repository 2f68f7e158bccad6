"""What a segment offers to a close-out and to an auction (arts. 1.7.2.10, 5.8.3.3–5).

What is open passes to a taker on its own terms, with the result that has been settled on it so far. Cash is not a
segment's concern: `clearing/default/` pays or charges the taker, and checks its limit.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Account, User
from core.refusals import Text
from core.registry import Registry
from guarantees.basis import Basis
from guarantees.segments import GuaranteedSegment

Prices = Mapping[str, Decimal]  # by symbol


class Piece(NamedTuple):
    """The least that goes into a lot: what one account holds of one instrument, or its side of one swap."""

    key: str  # unique in the segment, and the same for as long as that account holds it
    account: int
    family: str  # lots are made of families, which also tell what the other members hold that is alike
    terms: tuple[str, ...]  # all that a bidder needs to price it: no account, client or counterparty, and no words
    quantity: int  # positive for who buys, or pays the fixed rate
    value: int  # what a taker gains by taking it over for nothing; zero if it was settled at these very prices


class Taker(NamedTuple):
    account: Account
    units: int = 1  # its weight among the takers


class Hedge(NamedTuple):
    """A trade that the clearing house makes for a defaulter, told from the defaulter's side."""

    is_buy: bool  # or pays the fixed rate
    quantity: int  # or the nominal
    price: Decimal  # or the fixed rate, in percent
    symbol: str = ""
    end_date: date | None = None


class Portfolio(ABC):
    """Callers of `transfer` and `hedge` hold `Lock.BOOKS`, in a transaction."""

    hedge_terms: tuple[str, ...] = ()  # which of `symbol` and `end_date` a hedge has; with neither, it has no hedges

    @abstractmethod
    def pieces(self, accounts: QuerySet[Account], prices: Prices) -> list[Piece]:
        """All that these accounts of the segment have open, in a fixed order. What has no symbol needs no `prices`."""

    @abstractmethod
    def risk(self, basis: Basis, pieces: Sequence[Piece]) -> int:
        """The initial margin of one account that held just these, without any result that is still to be settled."""

    @abstractmethod
    def transfer(self, actor: User | None, pieces: Sequence[Piece], takers: Sequence[Taker]) -> None:
        """Shares the pieces out whole, by units, and marks every account that changes (`mark_changed`).

        Their accounts' holder is suspended, and the hour is any. What has already been charged stays where it is.
        """

    def hedge(self, actor: User | None, name: str, account: Account, counterparty: Account, hedge: Hedge) -> str:
        """Registers it as accepted under the id `name`, though `account` is suspended. Returns its page's path."""
        raise NotImplementedError

    @abstractmethod
    def successor_of(self, account: Account) -> Account | None:
        """Another member's account to which what it last held was moved, if it has held nothing since."""

    def name_of_family(self, family: str) -> Text:
        return family

    def describe(self, terms: Sequence[str]) -> str:
        """A piece's terms, in the reader's language."""
        return " · ".join(terms)

    def holders(self, accounts: QuerySet[Account]) -> set[int]:
        """Those that have anything open."""
        return {piece.account for piece in self.pieces(accounts, {})}

    def has_dealt(self, accounts: QuerySet[Account], since: date) -> bool:
        """Whether they have held anything since then that is no longer open (art. 5.8.3.1(4))."""
        return False

    def move_account(self, actor: User | None, account: Account, target: Account) -> None:
        """All that it has open, to one other account."""
        if pieces := self.pieces(Account.objects.filter(pk=account.pk), {}):
            self.transfer(actor, pieces, [Taker(target)])


class PortfolioSegment(GuaranteedSegment):
    portfolio: Portfolio


SEGMENTS = Registry[PortfolioSegment]("CRCC_SEGMENTS")
