"""The books of accounts for repos and securities loans."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.database import array, query
from core.money import round_pesos
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.books.base import DISCOUNT, RISK, BookKind, Wording
from guarantees.margin.financing_rules import NET_OF_LOANS, NET_OF_REPOS, OFFSET, FinancingBook, ReturnLeg
from guarantees.margin.pending import dividends_owed
from guarantees.margin.rules import ZERO, Line, Terms


def return_legs(basis: Basis, accounts: Iterable[int]) -> Iterator[tuple[int, ReturnLeg]]:
    """Each with its account."""
    positions = query(
        """SELECT account_id, product, instrument_id, bought, sold, buy_amount, sell_amount,
                  trade_date, settlement_date
           FROM accounts_position WHERE account_id = ANY(%s::bigint[]) AND trade_date <= %s ORDER BY id""",
        [array(accounts), basis.traded_until],
    )
    for account, product, instrument, bought, sold, buy_amount, sell_amount, traded, due in positions:
        if bought:
            yield account, ReturnLeg(product, instrument, bought, buy_amount, traded, due)
        if sold:
            yield account, ReturnLeg(product, instrument, -sold, sell_amount, traded, due)


class FinancingBooks(BookKind[FinancingBook]):
    account_book = FinancingBook.account_book
    takes_repo_pledges = True
    discounts_at_ibr = True
    wordings = {
        NET_OF_REPOS: Wording(_("Net position in repos"), RISK, "4.5.2.8(A)"),
        "repo_value": Wording(
            _("A repo's discounted final amount, less its shares"),
            "({cash} − ({signed}) × {price}) × (1 − {fluctuation})",
            "4.5.2.8(B)",
        ),
        NET_OF_LOANS: Wording(_("Net position in loans"), RISK, "4.5.2.10(A)"),
        "loan": Wording(_("A loan's shares and premium"), "({signed}) × {price} + ({cash})", "4.5.2.10(B)"),
        NET_OF_REPOS + OFFSET: Wording(_("Offset against a repo on another share"), DISCOUNT, "4.5.2.8(A.3)"),
        NET_OF_LOANS + OFFSET: Wording(_("Offset against a loan of another share"), DISCOUNT, "4.5.2.10(A.3)"),
        "floor": Wording(_("A product's margin is never below zero"), "", "4.5.2.8(C)"),
    }

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> FinancingBook:
        return FinancingBook(rises)

    def load(self, basis: Basis, books: Mapping[int, FinancingBook]) -> None:
        for account, leg in return_legs(basis, books):
            books[account].legs.append(leg)
        for account, owed in dividends_owed(books).items():
            books[account].dividends = owed

    def collateral_under_stress(self, book: FinancingBook, lines: Sequence[Line], collateral: int) -> int:
        """Who gets shares back, net, is covered by its repos' adjustment to market (art. 4.5.2.13(ii))."""
        if sum(book.net_quantities().values()) <= 0:
            return collateral
        return -round_pesos(sum((line.amount for line in lines if line.kind == "repo_value"), ZERO))

    def repo_margin(self, book: FinancingBook, terms: Terms) -> int:
        return book.repo_margin(terms)

    def name_of_block(self, line_kind: str, block: int) -> Text:
        return _("worst intraday scenario: RI %(number)s") % {"number": block}
