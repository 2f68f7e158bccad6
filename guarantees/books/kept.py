"""The book of an account that cannot be margined. It keeps its last margin for as long as its incident is open."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import ClassVar

from django.db.models import Sum, Value
from django.utils.translation import gettext_lazy as _

from accounts.segments import other_positions
from core.database import array, query
from core.incidents.models import Incident
from core.recall import until_changed
from guarantees.basis import Basis
from guarantees.books.base import BookKind, RunningMargin, Side, Wording
from guarantees.margin.rules import NO_INSTRUMENT, ZERO, Line, Terms, own_source

SCOPE = "account_margin"


@until_changed
def kept_margins() -> dict[int, int]:
    """By margin account."""
    memos = Incident.objects.open().filter(scope=SCOPE).values_list("memo", flat=True)
    return {memo["account"]: memo["margin"] for memo in memos}


def net_positions(accounts: list[int]) -> list[tuple[int, int, int]]:
    """Each margin account with an instrument and its net quantity, its clients' included."""
    others = (
        rows.filter(account__in=accounts).values_list("account", Value(NO_INSTRUMENT)) for rows in other_positions()
    )
    return [row for rows in others for row in rows.annotate(Sum("size"))] + query(
        """SELECT coalesce(a.omnibus_id, a.id), p.instrument_id, sum(p.bought - p.sold)
           FROM accounts_account a JOIN accounts_position p ON p.account_id = a.id
           WHERE a.id = ANY(%(ids)s::bigint[]) OR a.omnibus_id = ANY(%(ids)s::bigint[]) GROUP BY 1, 2""",
        {"ids": array(accounts)},
    )


@dataclass
class KeptBook:
    account_book: ClassVar[str] = "kept"
    kept: int = 0
    held: dict[int, int] = field(default_factory=dict)
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    method: str = "kept"

    def net_quantities(self) -> dict[int, int]:
        """None, so that no stress scenario or price move tries to value them."""
        return {}

    def margin(self, terms: Terms) -> int:
        return self.kept if self.held else 0

    def lines(self, terms: Terms) -> list[Line]:
        if not self.held:
            return []
        instrument = min(self.held)
        detail = own_source("\N{EM DASH}") if instrument == NO_INSTRUMENT else "\N{EM DASH}"
        return [Line("kept", instrument, 0, 0, ZERO, ZERO, 0, Decimal(self.kept), detail)]


class _RunningByQuantity:
    """With no price to go by, a trade adds risk unless it takes a position towards zero and no further."""

    def __init__(self, book: KeptBook, terms: Terms) -> None:
        self.held = book.held
        self.traded: Counter[int] = Counter()
        self.required = self.kept = book.margin(terms)

    def add(self, instrument: int, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> None:
        self.traded[instrument] += bought - sold
        self.required = self.kept + sum(self._beyond(each) for each in self.traded)

    def _beyond(self, instrument: int) -> int:
        before = self.held.get(instrument, 0)
        after = before + self.traded[instrument]
        return max(0, after - max(0, before), min(0, before) - after)


class KeptBooks(BookKind[KeptBook]):
    account_book = KeptBook.account_book
    wordings = {"kept": Wording(_("The last margin that could be computed, kept during an incident"), "", "1.6.2.3")}

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> KeptBook:
        return KeptBook()

    def load(self, basis: Basis, books: Mapping[int, KeptBook]) -> None:
        for account, instrument, net in net_positions(list(books)):
            books[account].held[instrument] = int(net)

    def running(self, book: KeptBook, terms: Terms) -> RunningMargin:
        return _RunningByQuantity(book, terms)

    def add_side(self, book: KeptBook, side: Side) -> None:
        """Its margin stays as it is."""
