"""The books of cash accounts. An omnibus account's holds its clients' positions."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Position
from core.database import array, query
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.books.base import DISCOUNT, RISK, BookKind, Rise, RunningMargin, Side, Wording
from guarantees.margin.financing_rules import NET_OF_LOANS, FinancingBook, ReturnLeg
from guarantees.margin.pending import dividends_owed
from guarantees.margin.rules import LATER, NEAR, ZERO, CashBook, Terms, dividend_lines, floored, total_of
from market.models import Instrument

METHODS = {"daily": "daily", "isa_gross": "gross"}
BLOCKS: dict[int, Text] = {
    0: "",
    1: _("block 1: due by the next business day"),
    2: _("block 2: due later"),
    3: _("block 3: in delay"),
}


def block_of(settlement_date: date, basis: Basis) -> int:
    return NEAR if settlement_date <= basis.next_day else LATER


def _loans_in(account: int, traded_until: date) -> Iterator[ReturnLeg]:
    loans = Position.objects.filter(Q(account=account) | Q(account__omnibus=account), product=NET_OF_LOANS)
    for each in loans.filter(trade_date__lte=traded_until).order_by("id"):
        for quantity, premium in ((each.bought, each.buy_amount), (-each.sold, each.sell_amount)):
            if quantity:
                yield ReturnLeg(
                    each.product, each.instrument_id, quantity, premium, each.trade_date, each.settlement_date
                )


class _RunningByShare:
    """Kept share by share, so that a trade recomputes only its own."""

    def __init__(self, book: CashBook, terms: Terms) -> None:
        self.book = book
        self.terms = terms
        self.by_share = {instrument: self._of_share(instrument) for instrument in book.stakes}
        self.total = sum(self.by_share.values(), total_of(dividend_lines(book.dividends, terms)))
        self.loans = total_of(book.loans.lines(terms)) if book.loans else ZERO
        self.required = self._required()

    def _of_share(self, instrument: int) -> Decimal:
        total = ZERO
        for line in self.book.share_lines(instrument, self.terms):
            total += line.amount
        return total

    def _required(self) -> int:
        total = self.total
        if self.terms.offsets:
            total += total_of(self.book.offset_lines(self.terms))
        return floored(max(ZERO, total) + self.loans if self.loans else total)

    def add(self, instrument: int, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> None:
        self.book.stake(instrument).add(block, bought, sold, buy_amount, sell_amount)
        now = self._of_share(instrument)
        self.total += now - self.by_share.get(instrument, ZERO)
        self.by_share[instrument] = now
        self.required = self._required()


class CashBooks(BookKind[CashBook]):
    account_book = CashBook.account_book
    takes_deals = True
    wordings = {
        "net": Wording(_("Net position"), RISK, "4.5.2.12(B.1)"),
        "gross": Wording(_("Purchases plus sales"), RISK, "4.5.2.12(B.1)"),
        "daily": Wording(_("The larger of purchases and sales"), RISK, "1.4.1.11"),
        "blocks": Wording(_("Offset between blocks 2 and 3"), DISCOUNT, "4.5.2.12(B.2)"),
        "shares": Wording(_("Offset against another share"), DISCOUNT, "4.5.2.12(B.3)"),
        "adjustment": Wording(_("Adjustment to market"), "{cash} − ({signed}) × {price}", "4.5.2.12(C)"),
        "dividend": Wording(_("Pending dividend"), "{cash}", "4.4.3.24(4)"),
        "dividend_shares": Wording(
            _("Pending dividend in shares"), f"({{signed}}) × {{price}} + {RISK}", "4.4.3.25(4)"
        ),
    }

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> CashBook:
        return CashBook(METHODS.get(account_kind, "net"), rises)

    def load(self, basis: Basis, books: Mapping[int, CashBook]) -> None:
        positions = query(
            """SELECT h.margined, p.instrument_id,
                      CASE WHEN p.trade_key < 0 THEN 3 WHEN p.settlement_date <= %(near)s THEN 1 ELSE 2 END,
                      p.product = %(loan)s,
                      sum(bought)::bigint, sum(sold)::bigint, sum(buy_amount)::bigint, sum(sell_amount)::bigint
               FROM (SELECT id, id FROM unnest(%(ids)s::bigint[]) AS id UNION ALL
                     SELECT id, omnibus_id FROM accounts_account WHERE omnibus_id = ANY(%(ids)s::bigint[])
                    ) AS h (holder, margined),
                    LATERAL (SELECT * FROM accounts_position WHERE account_id = h.holder OFFSET 0) p
               WHERE p.trade_date <= %(until)s GROUP BY 1, 2, 3, 4""",
            {"ids": array(books), "near": basis.next_day, "until": basis.traded_until, "loan": NET_OF_LOANS},
        )
        with_loans = set()
        for account, instrument, block, is_loan, bought, sold, buy_amount, sell_amount in positions:
            if is_loan:
                with_loans.add(account)
            else:
                books[account].stake(instrument).add(block, bought, sold, buy_amount, sell_amount)
        for account in with_loans:
            books[account].loans = FinancingBook(books[account].rises, list(_loans_in(account, basis.traded_until)))
        for account, owed in dividends_owed(books).items():
            books[account].dividends = owed

    def large_positions(self, basis: Basis, book: CashBook) -> Iterator[Rise]:
        return iter(()) if book.is_daily else super().large_positions(basis, book)

    def name_of_block(self, line_kind: str, block: int) -> Text:
        return BLOCKS[block]

    def takes(self, instrument: Instrument) -> bool:
        return not (instrument.expiry or instrument.bond)

    def block_of_new_trades(self, basis: Basis) -> int:
        return block_of(basis.calendar.add(basis.day, int(basis.parameters["cash_settlement_days"])), basis)

    def running(self, book: CashBook, terms: Terms) -> RunningMargin:
        return _RunningByShare(book, terms)

    def add_side(self, book: CashBook, side: Side) -> None:
        book.stake(side.instrument).add(side.block, side.bought, side.sold, side.buy_amount, side.sell_amount)
