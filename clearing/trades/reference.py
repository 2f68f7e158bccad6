"""What a batch of reports is checked against, read with a few queries."""

from dataclasses import dataclass
from datetime import date

from accounts.models import Account
from accounts.positions.book import Deal
from accounts.sas.models import DAILY_CODES
from clearing.trades.rules import Conditions, Report, trade_amount
from core.moved import forward
from market.models import Instrument
from market.sessions import Session

ACCEPTANCE = {"cash": Session.CASH_ACCEPTANCE, "repo": Session.REPO_ACCEPTANCE, "ttv": Session.TTV_ACCEPTANCE}


CONTRACT_SESSIONS = {
    "ELM-": Session.ELECTRICITY,
    "ELS-": Session.ELECTRICITY,
    "OIS-FORM": Session.OIS_FORMATION,
    "OIS-IBR": Session.FORWARDS,
}
MAX_NOTIONAL = 10**15  # a trade that reaches it is rejected
BOOKS: dict[str, str] = {"cash": Account.Book.CASH.value, "derivative": Account.Book.DERIVATIVES.value}


@dataclass(frozen=True)
class Reference:
    conditions: Conditions
    settlement_date: date
    instrument_ids: dict[str, int]
    contracts: dict[str, Instrument]
    account_ids: dict[tuple[str, str, str], int]
    usual_agents: dict[int, int]
    agent_ids: dict[str, int]

    def account_for(self, member: str, code: str, product: str) -> int:
        """With no valid final account, a trade waits in the daily account (arts. 4.3.1.3, 1.4.2.2)."""
        book = BOOKS[product]
        return self.account_ids.get((member, code, book)) or self.account_ids[member, DAILY_CODES[book], book]

    def terms_of(self, report: Report) -> tuple[date, int]:
        """Its settlement date or expiry, and its amount."""
        contract = self.contracts.get(report.symbol) if report.product == "derivative" else None
        if contract and contract.expiry:
            return contract.expiry, min(trade_amount(report.quantity, report.price, contract.size), MAX_NOTIONAL)
        return self.settlement_date, 0 if report.product == "ttv" else trade_amount(report.quantity, report.price)

    def deal_of(self, report: Report) -> Deal:
        """For a cash trade or a derivative that `rejection_reason` lets through."""
        due, amount = self.terms_of(report)
        buyer = self.account_for(report.buyer, report.buyer_account, report.product)
        seller = self.account_for(report.seller, report.seller_account, report.product)
        return Deal(buyer, seller, self.instrument_ids[report.symbol], due, report.quantity, amount)


def _session_of(contract: Instrument) -> Session:
    usual = Session.FORWARDS if contract.kind == Instrument.Kind.FORWARD else Session.DERIVATIVES
    return next((session for prefix, session in CONTRACT_SESSIONS.items() if contract.group.startswith(prefix)), usual)


forward(__name__, {"clearing.acceptance.reference": "read_reference"})
