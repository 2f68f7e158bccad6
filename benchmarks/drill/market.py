"""The drill's made-up house: its firms, what is listed, and each day's closes."""

import random
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from stdnum import isin

from accounts.agents.grants import grant_all
from accounts.members.services import admit_agent, admit_member
from accounts.models import Account, Agent, Member, User
from accounts.users.models import PROFILE_RIGHTS
from accounts.users.tokens import issue_token
from guarantees.requests.services import notify_deposit
from market import sessions
from market.door.closes import Quote, store_quotes
from market.models import Instrument, Parameter
from market.shipped import ALWAYS

FIRST_DAY = date(2026, 7, 8)
MEMBERS, DEFAULTER, AGENT = ("M1", "M2", "M3", "M4", "M5", "M6"), "M7", "A1"
EXCHANGE, OPERATOR, APPROVER = "exchange", "operator", "approver"
CLIENT, FUND = "T0001", "T0002"  # two cash accounts of each member; the agent settles for the second
FINANCING, DERIVATIVES = "P1301", "P0101"
SHARES, FINANCED_SHARE, DOLLAR = ("S0", "S1", "S2", "S3"), "S4", "TRM"
SHARE_PRICE, DOLLAR_PRICE, PREMIUM = 2_000, 4_000, 40
BOND, BOND_PRICE, BOND_MATURITY = "TES36", 96, date(2036, 7, 10)  # so a coupon falls on the third day
STRIKES = {"call": 3_980, "put": 4_020}
VOLATILITY = Decimal("0.2")


def isin_of(symbol: str) -> str:
    body = f"COZ{symbol:0>8}"
    return body + isin.calc_check_digit(body)


def contract(kind: str, expiry: date) -> str:
    return f"{kind.upper()}-{expiry:%m%d}"


def expiries(day: date) -> tuple[date, date]:
    """Contracts are traded on the eve of their expiry and on its day, so some end at every close and some go on."""
    return day, sessions.calendar().add(day, 1)


def closes_of(day: date) -> list[Quote]:
    chance = random.Random(str(day))
    dollar = DOLLAR_PRICE + chance.randint(-40, 40)
    quotes = [Quote(DOLLAR, day, Decimal(dollar))]
    quotes += [Quote(each, day, Decimal(SHARE_PRICE + chance.randint(-40, 40))) for each in (*SHARES, FINANCED_SHARE)]
    quotes.append(Quote(BOND, day, BOND_PRICE + Decimal(chance.randint(-50, 50)) / 100))
    for expiry in (*expiries(day), sessions.calendar().add(day, 2)):
        quotes.append(Quote(contract("future", expiry), day, Decimal(dollar + chance.randint(0, 9))))
        quotes += [Quote(contract(kind, expiry), day, Decimal(PREMIUM), VOLATILITY) for kind in STRIKES]
    return quotes


def list_instruments(days: Sequence[date]) -> None:
    calendar = sessions.calendar()
    shares = [Instrument(symbol=each, isin=isin_of(each)) for each in (*SHARES, FINANCED_SHARE)]
    eve = calendar.add(days[0], -1)
    bond = Instrument(symbol=BOND, kind="tes", isin=isin_of(BOND), coupon=Decimal("0.07"), maturity=BOND_MATURITY)
    Instrument.objects.bulk_create([*shares, bond, Instrument(symbol=DOLLAR, kind="index")])
    for expiry in calendar.business_days(eve, calendar.add(days[-1], 2)):
        Instrument.objects.bulk_create(_contracts(expiry))
    store_quotes(closes_of(eve))
    values = [
        ("ibr_overnight", None, "0.09"),
        ("usury", None, "0.25"),
        *(("fluctuation", each, "0.2") for each in shares),
    ]
    Parameter.objects.bulk_create(
        Parameter(name=name, instrument=instrument, effective_from=ALWAYS, value=value, source="Drill")
        for name, instrument, value in values
    )


def _contracts(expiry: date) -> Iterator[Instrument]:
    for kind, strike in {"future": None, **STRIKES}.items():
        symbol = contract(kind, expiry)
        yield Instrument(symbol=symbol, kind=kind, group="USD", multiplier=50_000, expiry=expiry, strike=strike)


def admit_firms() -> dict[str, str]:
    """Returns each user's token. A firm's one user is named by its code."""
    agent = admit_agent(actor=None, agent=Agent(code=AGENT, name="Agent (made up)"))
    users = [_user(EXCHANGE, "exchange"), _user(OPERATOR, "operator"), _user(APPROVER, "operator")]
    users.append(_user(AGENT, "agent", agent=agent))
    for code in (*MEMBERS, DEFAULTER):
        member = Member(code=code, name=f"Firm {code} (made up)", kind="individual", technical_equity=10**15)
        admit_member(actor=None, member=member)
        Account.objects.create(member=member, code=CLIENT, kind="isa")
        Account.objects.create(member=member, code=FUND, kind="isa", custodian=agent)
        users.append(_user(code, "member", member=member))
    grant_all(agent, list(Account.objects.filter(code=FUND)))
    return {user.username: issue_token(actor=user, name="drill", scopes=user.rights) for user in users}


def _user(name: str, role: str, **firm: Any) -> User:
    return User.objects.create_user(name, role=role, profiles=list(PROFILE_RIGHTS.get(role, ())), language="en", **firm)


def back_loans(code: str) -> int:
    """Returns the holding of cash that stands behind the member's loans."""
    member = Member.objects.get(code=code)
    account = member.accounts.get(code=FINANCING)
    return notify_deposit(
        actor=None, member=member, purpose="position", account=account, instrument=None, quantity=10**10
    ).holding_id
