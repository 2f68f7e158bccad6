"""What every margin book answers, whatever it holds."""

from collections.abc import Mapping
from decimal import Decimal
from typing import ClassVar, NamedTuple, Protocol

from guarantees.margin.rules import Line, Terms


class MarginBook(Protocol):
    """One account's positions under one margin rule. It reads no database: its `books.base.BookKind` does."""

    account_book: ClassVar[str]  # the `Account.book` of the accounts that have one
    method: str
    rises: Mapping[int, Decimal]  # in the fluctuation of its large positions, by instrument

    def net_quantities(self) -> dict[int, int]: ...

    def lines(self, terms: Terms) -> list[Line]: ...

    def margin(self, terms: Terms) -> int: ...


class Margined(NamedTuple):
    """An account that is margined as one, with who answers for it."""

    account: int
    member: int
    clearing_member: int
    book: MarginBook
