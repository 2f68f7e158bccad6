"""What a batch of reports is checked against, read with a few queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q
from django.db.models.functions import Coalesce

from accounts.models import Account, Agent, Member
from accounts.positions.book import Deal
from accounts.sas.models import DAILY_CODES
from clearing.delays.occasions import barred_on
from clearing.trades.rules import Conditions, Report, trade_amount
from market import sessions
from market.models import Instrument
from market.parameters import Parameters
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


def read_reference(now: datetime, reports: Sequence[Report]) -> Reference:
    today, calendar = now.date(), sessions.calendar()
    windows = sessions.windows(today)
    named_sessions = {**ACCEPTANCE, "derivative": Session.DERIVATIVES, **{each.value: each for each in windows}}
    hours = {name: (windows[session].opens, windows[session].closes) for name, session in named_sessions.items()}
    listed = list(Instrument.objects.filter(Q(kind=Instrument.Kind.SHARE) | Q(expiry__gte=today)))
    shares, contracts = (
        [each for each in listed if not each.expiry],
        {each.symbol: each for each in listed if each.expiry},
    )
    codes = {each.buyer_account for each in reports} | {each.seller_account for each in reports}
    books = {BOOKS.get(product, Account.Book.CASH) for product in {each.product for each in reports}}
    usable = Account.objects.filter(kind=Account.Kind.DAILY)
    for book in books:
        usable |= Account.objects.taking_trades(book, today)
    usable = usable.filter(
        member__code__in={each.buyer for each in reports} | {each.seller for each in reports},
        code__in=codes | {DAILY_CODES[book] for book in books},
    )
    accounts = list(usable.values_list("member__code", "code", "book", "id", Coalesce("custodian", "payment_agent")))
    barred, members = barred_on(today), Member.objects.select_related("clearing_member")
    return Reference(
        Conditions(
            today=today,
            now=now.time(),
            hours=hours if calendar.is_business_day(today) else {},
            member_can_trade={each.code: each.can_trade and each.clearer.pk not in barred for each in members},
            shares={share.symbol for share in shares},
            eligible={each.symbol for each in listed if each.is_eligible},
            repo_eligible={share.symbol for share in shares if share.is_eligible and share.is_repo_eligible},
            contracts={symbol: _session_of(each).value for symbol, each in contracts.items()},
        ),
        settlement_date=calendar.add(today, int(Parameters(today)["cash_settlement_days"])),
        instrument_ids={each.symbol: each.pk for each in listed},
        contracts=contracts,
        account_ids={(member, code, book): pk for member, code, book, pk, _agent in accounts},
        usual_agents={pk: agent for _member, _code, book, pk, agent in accounts if agent and book == Account.Book.CASH},
        agent_ids=dict(Agent.objects.filter(status=Agent.Status.ACTIVE).values_list("code", "id")),
    )
