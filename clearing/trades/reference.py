"""What a batch of reports is checked against."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from accounts.models import Account
from accounts.positions.book import Deal
from accounts.segments import segment_of
from clearing.trades.answers import Terms
from clearing.trades.product import PRODUCTS
from clearing.trades.rules import Conditions, Report
from core import bounds
from core.moved import forward
from market.calendar import Calendar
from market.models import Instrument

MAX_NOTIONAL = bounds.PESOS  # a trade that reaches it is rejected


@dataclass(frozen=True)
class Reference:
    conditions: Conditions
    settlement_date: date
    instrument_ids: dict[str, int]
    contracts: dict[str, Instrument]
    account_ids: dict[tuple[str, str, str], int]
    usual_agents: dict[int, int]
    agent_ids: dict[str, int]
    named: dict[tuple[str, str], Account] = field(default_factory=dict)  # for a product that `examines_accounts`
    too_many: dict[str, int] = field(default_factory=dict)  # by symbol, the least quantity that is out of range
    uvr: Decimal | None = None
    calendar: Calendar = field(default_factory=Calendar)

    def account_for(self, member: str, code: str, product: str) -> int:
        return self._account_in(PRODUCTS[product].book, member, code)

    def _account_in(self, book: str, member: str, code: str) -> int:
        """With no valid final account, a trade waits in the daily account (arts. 4.3.1.3, 1.4.2.2)."""
        return self.account_ids.get((member, code, book)) or self.account_ids[member, segment_of(book).daily_code, book]

    def is_out_of_range(self, report: Report) -> bool:
        """Its own price says nothing: a tiny one, or none, would let any quantity in."""
        return report.quantity >= self.too_many.get(report.symbol, bounds.PESOS)

    def terms_of(self, report: Report) -> Terms:
        return PRODUCTS[report.product].terms_of(report, self)

    def deal_of(self, report: Report) -> Deal:
        """For a trade that does not wait, and to which there is no objection."""
        product = PRODUCTS[report.product]
        due, amount = product.terms_of(report, self)
        buyer = self._account_in(product.book, report.buyer, report.buyer_account)
        seller = self._account_in(product.book, report.seller, report.seller_account)
        return Deal(buyer, seller, self.instrument_ids[report.symbol], due, report.quantity, amount)


forward(
    __name__,
    {"clearing.acceptance.reference": "read_reference CONTRACT_SESSIONS", "clearing.released": "ACCEPTANCE BOOKS"},
)
