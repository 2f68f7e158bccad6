"""The drill's made-up market, and what the outside world does to it, all drawn from the seed."""

import random
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from accounts.models import User
from accounts.users.tokens import issue_token
from benchmarks.day import TRADE_DATE, build_market
from clearing.models import Shortage
from core import clock
from core.clock import SimulatedClock
from market import sessions
from market.models import Instrument, Parameter
from portal.timetable.simulation import start_clock
from portal.timetable.table import job_times

TRADES_A_DAY, PARTIES, TRADING_HOUR = 25, 5, time(10)
SHARES = ("S0", "S1")

# A trade to send, or a moment for the clock to reach.
Step = dict[str, Any] | datetime


def prepare(seed: int, day_count: int) -> tuple[str, list[Step]]:
    """Sets up the market, and returns the exchange's token and the steps."""
    chance = random.Random(seed)
    start_clock(SimulatedClock.Origin.REPLAY, clock.at(TRADE_DATE, time()))
    parties = build_market(PARTIES)
    for name, value in (("ibr_overnight", "0.09"), ("usury", "0.25")):
        Parameter.objects.create(name=name, effective_from=date.min, value=Decimal(value))
    exchange = User.objects.create_user("exchange", email="exchange@drill.invalid", role="exchange")
    steps: list[Step] = []
    for number in range(day_count):
        day = sessions.calendar().add(TRADE_DATE, number)
        _fall_short(day, *chance.choice(parties))
        opening = clock.at(day, TRADING_HOUR)
        for moment in sorted({opening, *(job.at for job in job_times(day))}):
            steps.append(moment)
            if moment == opening:
                steps += [_trade(f"D{number}-{each}", day, parties, chance) for each in range(TRADES_A_DAY)]
    return issue_token(actor=exchange, name="drill", scopes=exchange.rights), steps


def _fall_short(day: date, member: str, account: str) -> None:
    """One seller a day lacks shares, so that delays, refunds and penalties are drilled too."""
    for share in Instrument.objects.filter(symbol__in=SHARES):
        Shortage.objects.create(day=day, firm=member, account=account, instrument=share, available=100)


def _trade(name: str, day: date, parties: list[tuple[str, str]], chance: random.Random) -> dict[str, Any]:
    buyer, seller = chance.sample(parties, 2)
    return {
        "trade": name,
        "date": str(day),
        "time": str(TRADING_HOUR),
        "symbol": chance.choice(SHARES),
        "quantity": chance.randint(1, 5_000),
        "price": chance.randint(1_950, 2_050),
        **dict(zip(("buyer", "buyer_account", "seller", "seller_account"), (*buyer, *seller), strict=True)),
    }
