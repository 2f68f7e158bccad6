"""The small, made-up house in which every history starts, and how a history's names are looked up."""

from collections.abc import Callable
from datetime import date, time
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from accounts.agents.grants import grant_all
from accounts.members.services import admit_agent, admit_member
from accounts.models import Account, Agent, Member, User
from accounts.sas.holder import Holder
from accounts.segments import SEGMENTS, segment_of
from accounts.users.models import PROFILE_RIGHTS
from benchmarks.simulator import curves, prices
from clearing.trades.models import Fraction, Trade
from core import clock
from core.approvals.services import AwaitingApproval, decide
from market.models import Instrument

Row = TypeVar("Row", bound=Model)

# A Wednesday. The next Monday is a holiday, and the Tuesday ends a month and a quarter.
EVE, FIRST_DAY = date(2026, 6, 23), date(2026, 6, 24)
OPENING, START = clock.at(EVE, time(18, 50)), clock.at(FIRST_DAY, time())
BILLION = 10**9
# Kind and technical equity. M03's limits are tight, and M01 clears for M04.
MEMBERS = {
    "M01": ("general", 400 * BILLION),
    "M02": ("general", 150 * BILLION),
    "M03": ("individual", 10 * BILLION),
    "M04": ("non_clearing", 20 * BILLION),
    "M05": ("individual", 100 * BILLION),
}
NON_CLEARING, ONLY_IN_EQUITIES = "M04", "M05"
AGENT, EXCHANGE, OPERATOR, APPROVER = "A01", "exchange", "operator", "operator.2"
OMNIBUS = "O0001"
# Every member has these, for the same two clients, so that an account can be ported. The fund settles by its agent.
CLIENT_ACCOUNTS = (
    ("T0001", "isa", "cash", "person"),
    ("T0002", "isa", "cash", "fund"),
    ("G0001", "isa_gross", "cash", "person"),
    ("C0001", "osa_client", "cash", "person"),
    ("C0002", "osa_client", "cash", "fund"),
    ("F0001", "isa", "financing", "person"),
    ("F0002", "isa", "financing", "fund"),
    ("B0001", "isa", "fixed_income", "person"),
    ("B0002", "isa", "fixed_income", "fund"),
    ("S0001", "isa", "swaps", "person"),
    ("V0001", "isa", "derivatives", "person"),
    ("V0002", "isa", "derivatives", "fund"),
)
HOLDERS = {
    "person": {"document_type": "CC", "document_number": "9990000103", "name": "Mariela Orozco (made up)"},
    "fund": {
        "document_type": "NIT",
        "document_number": "999000101",
        "name": "Fondo Ceiba (made up)",
        "person_type": "fund",
        "fund_code": "CEIBA",
    },
}
WITH_AGENT = ("T0002", "F0002", "B0002")
GRANTED = (*WITH_AGENT, "T0001", "F0001", "P1301")


class Gone(Exception):
    """A step names something that is not there, as happens once a history is shrunk. It is passed over."""


def found(rows: QuerySet[Row]) -> Row:
    """The newest of them."""
    row = rows.order_by("pk").last()
    if row is None:
        raise Gone
    return row


class World:
    """Rows are read afresh for each act, as a request would."""

    def __init__(self) -> None:
        self.feed = prices.Feed(EVE)
        self.workers_back_at = OPENING

    def user(self, name: str) -> User:
        return found(User.objects.filter(username=name))

    def member(self, code: str) -> Member:
        return found(Member.objects.filter(code=code))

    def agent(self) -> Agent:
        return Agent.objects.get(code=AGENT)

    def account(self, name: str) -> Account:
        member, _, code = name.partition("/")
        return found(Account.objects.filter(member__code=member, code=code))

    def instrument(self, symbol: str) -> Instrument:
        return found(Instrument.objects.filter(symbol=symbol))

    def trade(self, name: str) -> Trade:
        return found(Trade.objects.filter(trade=name))

    def fraction(self, trade: str, side: str, account: str) -> Fraction:
        return found(Fraction.objects.open().filter(trade__trade=trade, side=side, account=self.account(account)))

    def operate(self, service: Callable[..., Any], by: str = OPERATOR, /, **arguments: Any) -> None:
        """One user asks and, where the act needs it, an operator approves."""
        try:
            service(actor=self.user(by), **arguments)
        except AwaitingApproval as waiting:
            decide(actor=self.user(APPROVER), approval=waiting.approval, approve=True)


def build_house() -> None:
    prices.list_instruments(EVE)
    curves.publish_history(EVE)
    agent = admit_agent(actor=None, agent=Agent(code=AGENT, name="Agent (made up)"))
    users = [_user(AGENT, "agent", agent=agent), _user(EXCHANGE, "exchange")]
    users += [_user(name, "operator") for name in (OPERATOR, APPROVER)]
    for code, (kind, equity) in MEMBERS.items():
        member = Member(code=code, name=f"Firm {code} (made up)", kind=kind, technical_equity=equity)
        member.clearing_member = Member.objects.get(code="M01") if kind == "non_clearing" else None
        member.segments = ["equities"] if code == ONLY_IN_EQUITIES else list(SEGMENTS)
        admit_member(actor=None, member=member)
        _open_accounts(member, agent)
        users.append(_user(code, "member", member=member))
    User.objects.bulk_create(users)
    grant_all(agent, list(Account.objects.filter(code__in=GRANTED)))


def _user(name: str, role: str, **firm: Any) -> User:
    return User(username=name, role=role, profiles=list(PROFILE_RIGHTS.get(role, ())), language="en", **firm)


def _open_accounts(member: Member, agent: Agent) -> None:
    holders = {name: Holder(member=member, ciiu="0010", **facts) for name, facts in HOLDERS.items()}
    Holder.objects.bulk_create(holders.values())
    omnibus = Account.objects.create(member=member, code=OMNIBUS, kind="osa")
    accounts = {
        code: Account(
            member=member,
            code=code,
            kind=kind,
            book=book,
            holder=holders[holder],
            omnibus=omnibus if kind == "osa_client" else None,
            custodian=agent if code in WITH_AGENT else None,
        )
        for code, kind, book, holder in CLIENT_ACCOUNTS
        if segment_of(book).code in member.segments
    }
    Account.objects.bulk_create(accounts.values())
    # The person may hold every contract, and the fund only the plain ones.
    enabled = {"takes_deliverable_futures": True, "takes_non_standard": True, "cash_account": accounts["T0001"]}
    member.accounts.filter(code="V0001").update(**enabled)
