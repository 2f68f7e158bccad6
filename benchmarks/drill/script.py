"""The drill's made-up market, and what the outside world does to it, all drawn from the seed."""

import random
from datetime import date, datetime, time
from decimal import Decimal

from accounts.models import Member, User
from accounts.users.models import PROFILE_RIGHTS
from accounts.users.tokens import issue_token
from benchmarks.day import TRADE_DATE, build_market
from benchmarks.drill.requests import EXCHANGE, FUTURE, SHARES, TRADING_HOUR, Day, Request
from clearing.models import Shortage
from core import clock
from core.clock import SimulatedClock
from guarantees.requests.services import notify_deposit
from market import sessions
from market.models import Instrument, Parameter, Price
from portal.timetable.simulation import start_clock
from portal.timetable.table import job_times

PARTIES = 5

# A request to send, or a moment for the clock to reach.
Step = Request | datetime


def prepare(seed: int, day_count: int) -> tuple[dict[str, str], list[Step]]:
    """Sets up the market, and returns each sender's token and the steps."""
    chance = random.Random(seed)
    start_clock(SimulatedClock.Origin.REPLAY, clock.at(TRADE_DATE, time()))
    parties = build_market(PARTIES)
    for name, value in (("ibr_overnight", "0.09"), ("usury", "0.25")):
        Parameter.objects.create(name=name, effective_from=date.min, value=Decimal(value))
    days = [sessions.calendar().add(TRADE_DATE, number) for number in range(day_count)]
    _list_future(days, chance)
    members = Member.objects.filter(code__in=[member for member, _account in parties]).order_by("code")
    holdings = {member.code: _back_loans(member) for member in members}
    steps: list[Step] = []
    for day in days:
        _fall_short(day, *chance.choice(parties))
        opening = clock.at(day, TRADING_HOUR)
        for moment in sorted({opening, *(job.at for job in job_times(day))}):
            steps.append(moment)
            if moment == opening:
                steps += Day(day, sessions.calendar(), parties, holdings, chance).requests()
    users = [User.objects.create_user(EXCHANGE, role="exchange")]
    profiles = list(PROFILE_RIGHTS["member"])
    users += [User.objects.create_user(each.code, role="member", member=each, profiles=profiles) for each in members]
    return {user.username: issue_token(actor=user, name="drill", scopes=user.rights) for user in users}, steps


def _list_future(days: list[date], chance: random.Random) -> None:
    """It has a new price at every close, and expires at the last."""
    future = Instrument.objects.create(symbol=FUTURE, kind="future", group="USD", multiplier=50_000, expiry=days[-1])
    for day in (sessions.calendar().add(days[0], -1), *days):
        Price.objects.create(instrument=future, day=day, close=chance.randint(3_950, 4_050))


def _back_loans(member: Member) -> int:
    account = member.accounts.get(code="P1301")
    return notify_deposit(
        actor=None, member=member, purpose="position", account=account, instrument=None, quantity=10**10
    ).holding_id


def _fall_short(day: date, member: str, account: str) -> None:
    """One seller a day lacks shares, so that delays, refunds and penalties are drilled too."""
    for share in Instrument.objects.filter(symbol__in=SHARES):
        Shortage.objects.create(day=day, firm=member, account=account, instrument=share, available=100)
