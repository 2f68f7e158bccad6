"""What the rest of `guarantees` asks of a kind of margin book."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from core.money import round_pesos
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.margin.book import MarginBook
from guarantees.margin.rules import Line, Terms, large_position_rise
from market.models import Instrument

Book = TypeVar("Book", bound=MarginBook)

RISK = "{quantity} × {price} × {fluctuation}"
DISCOUNT = f"−{RISK} × {{credit}}"


class Wording(NamedTuple):
    """How a breakdown shows one kind of line."""

    label: Text
    formula: str
    article: str


class Rise(NamedTuple):
    instrument: int
    rise: Decimal


class Side(NamedTuple):
    """One account's side of a deal."""

    instrument: int
    block: int
    bought: int = 0
    sold: int = 0
    buy_amount: int = 0
    sell_amount: int = 0


class RunningMargin(Protocol):
    """A book's margin, kept current while trades enter it."""

    required: int

    def add(self, instrument: int, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> None:
        """Takes a side in, or with negative figures out again."""


class BookKind(ABC, Generic[Book]):
    """Reads the books of one `Account.book`, and answers for them where it takes a `Basis` or many books."""

    account_book: str
    wordings: Mapping[str, Wording]  # by `Line.kind`
    takes_deals = False  # trades that the limit check or a what-if adds in memory
    takes_repo_pledges = False
    discounts_at_ibr = False  # and its legs can be late, which takes the usury rate and the minimum wage
    terms_for_shares: Text = ""  # in words, where `takes_shares` and `takes_share` set any

    @abstractmethod
    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> Book: ...

    @abstractmethod
    def load(self, basis: Basis, books: Mapping[int, Book]) -> None:
        """Fills new books, by account, with every position of their accounts."""

    def margins(self, books: Mapping[int, Book], terms: Terms) -> dict[int, int]:
        return {account: book.margin(terms) for account, book in books.items()}

    def has_positions(self, book: Book) -> bool:
        return bool(book.net_quantities())

    def large_positions(self, basis: Basis, book: Book) -> Iterator[Rise]:
        """Those worth more than their instrument's daily volume (art. 4.5.3.5)."""
        volumes, prices = basis.daily_volumes, basis.prices
        if not volumes:
            return
        for instrument, net in book.net_quantities().items():
            if instrument not in volumes or instrument not in prices:
                continue
            if rise := large_position_rise(net * prices[instrument], volumes[instrument], basis.large_position_tiers):
                yield Rise(instrument, rise)

    def collateral_under_stress(self, book: Book, lines: Sequence[Line], collateral: int) -> int:
        return collateral

    def repo_margin(self, book: Book, terms: Terms) -> int:
        """The part of the margin that a repo's pledged shares may cover."""
        return 0

    def takes_shares(self, basis: Basis, book: Book) -> bool:
        """Whether shares posted to the account count, with the positions that it has now."""
        return True

    def takes_share(self, basis: Basis, share: int) -> bool:
        return True

    def name_of_block(self, line_kind: str, block: int) -> Text:
        """What `Line.block` means in a line of that kind."""
        return str(block)

    def takes(self, instrument: Instrument) -> bool:
        """Whether a deal in it can enter such a book."""
        return False

    def suppose(self, basis: Basis, book: Book, instrument: Instrument, trade: Mapping[str, Any]) -> None:
        """Adds a what-if's trade. With no price it is at the close."""
        quantity, price = trade["quantity"], trade["price"] or basis.prices[instrument.pk]
        amount = round_pesos(quantity * instrument.size * price)
        if instrument.is_by_rate:
            amount = instrument.fixed_interest(quantity, price, basis.day, basis.calendar)
        block = self.block_of_new_trades(basis)
        if trade["side"] == "buy":
            self.add_side(book, Side(instrument.pk, block, bought=quantity, buy_amount=amount))
        else:
            self.add_side(book, Side(instrument.pk, block, sold=quantity, sell_amount=amount))

    def block_of_new_trades(self, basis: Basis) -> int:
        return 0

    def running(self, book: Book, terms: Terms) -> RunningMargin:
        raise NotImplementedError(f"A {self.account_book} book takes no deals.")

    def add_side(self, book: Book, side: Side) -> None:
        raise NotImplementedError(f"A {self.account_book} book takes no deals.")
