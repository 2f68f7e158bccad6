"""The books of derivatives accounts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core.database import array, in_array, query
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.books.base import RISK, BookKind, Rise, RunningMargin, Side, Wording
from guarantees.derivatives import tables
from guarantees.derivatives.book import DAILY, DerivativesBook, margins_at_once
from guarantees.derivatives.scenarios import CENTRAL
from guarantees.margin.rules import Terms, large_position_rise
from market.models import Instrument


def large_groups(basis: Basis, book: DerivativesBook) -> Iterator[Rise]:
    """A contract of each group whose net delta is above its daily volume, with the rise (art. 2.5.1.8)."""
    market = basis.terms.derivatives
    deltas: dict[str, Decimal] = defaultdict(Decimal)
    named_by: dict[str, int] = {}
    for contract, net in book.net_quantities().items():
        group = market.contracts[contract].group
        row = market.row(contract)
        deltas[group] += net * sum(row.deltas[column] for column in CENTRAL) / Decimal(len(CENTRAL))
        named_by[group] = contract
    for group, delta in deltas.items():
        volume = basis.derivatives.groups[group].daily_volume
        if volume and (rise := large_position_rise(delta, Decimal(volume), tables.LARGE_POSITION_TIERS)):
            yield Rise(named_by[group], rise)


class _RunningWhole:
    """Groups offset one another, so a trade recomputes the whole account."""

    def __init__(self, book: DerivativesBook, terms: Terms) -> None:
        self.book = book
        self.terms = terms
        self.required = book.margin(terms)

    def add(self, instrument: int, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> None:
        self.book.add(instrument, bought - sold, buy_amount - sell_amount, sold)
        self.required = self.book.margin(self.terms)


class DerivativesBooks(BookKind[DerivativesBook]):
    account_book = DerivativesBook.account_book
    takes_deals = True
    terms_for_shares = _(
        "Shares count here only if they underlie a derivative, and the account is declared and used for share and"
        " index derivatives alone."
    )
    wordings = {
        "scenario": Wording(_("The group's worst scenario"), "{price} ± {fluctuation}", "2.5.1.3(2)"),
        "larger_side": Wording(_("The worst scenario of the larger side"), "{price} ± {fluctuation}", "1.4.1.11"),
        "nominal": Wording(_("The worst scenario, on the net nominal"), "{quantity} × {fluctuation}", "2.5.1.4(9)"),
        "interest": Wording(
            _("Fixed interest, less the floating interest expected"), "{cash} − ({price})", "2.5.1.3(5)"
        ),
        "time_spread": Wording(_("Time spreads: deltas by their mean cost"), "{quantity} × {price}", "2.5.1.3(3)"),
        "group_credit": Wording(_("Offset between groups: deltas used, times their credit"), f"−{RISK}", "2.5.1.3(4)"),
        "unsettled": Wording(_("Result not yet settled"), "", "2.5.1.3(5)"),
    }

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> DerivativesBook:
        return DerivativesBook(rises, method=DAILY) if account_kind == Account.Kind.DAILY else DerivativesBook(rises)

    def load(self, basis: Basis, books: Mapping[int, DerivativesBook]) -> None:
        rows = query(
            """SELECT account_id, instrument_id, bought - sold, buy_amount - sell_amount, sold, 0, trade_date
               FROM accounts_position WHERE account_id = ANY(%(ids)s::bigint[]) AND trade_date <= %(until)s UNION ALL
               SELECT account_id, instrument_id, 0, 0, 0, amount, NULL FROM guarantees_paidtodate
               WHERE account_id = ANY(%(ids)s::bigint[])""",
            {"ids": array(books), "until": basis.traded_until},
        )
        by_rate = {pk for pk, each in basis.derivatives.contracts.items() if each.is_by_rate}
        for account, contract, net, cost, sold, paid, traded in rows:
            books[account].add(contract, net, cost, sold, traded if contract in by_rate else None)
            books[account].paid[contract] += paid
        declared = Account.objects.filter(pk__in=in_array(books), equity_derivatives_only=True)
        for account in declared.values_list("pk", flat=True):
            books[account].is_for_equity_only = True

    def takes_shares(self, basis: Basis, book: DerivativesBook) -> bool:
        """Only an account that is declared, and used, for share and index derivatives alone (art. 2.7.2.8(5))."""
        groups = {basis.instruments[contract].group for contract in book.net_quantities()}
        return book.is_for_equity_only and groups <= basis.derivatives.equity_groups

    def takes_share(self, basis: Basis, share: int) -> bool:
        return share in basis.derivatives.underlying_assets

    def margins(self, books: Mapping[int, DerivativesBook], terms: Terms) -> dict[int, int]:
        return margins_at_once(books, terms.derivatives)

    def large_positions(self, basis: Basis, book: DerivativesBook) -> Iterator[Rise]:
        yield from large_groups(basis, book)
        yield from super().large_positions(basis, book)

    def name_of_block(self, line_kind: str, block: int) -> Text:
        return f"{block} / 22"

    def takes(self, instrument: Instrument) -> bool:
        return bool(instrument.expiry)

    def running(self, book: DerivativesBook, terms: Terms) -> RunningMargin:
        return _RunningWhole(book, terms)

    def add_side(self, book: DerivativesBook, side: Side) -> None:
        book.add(side.instrument, side.bought - side.sold, side.buy_amount - side.sell_amount, side.sold)
