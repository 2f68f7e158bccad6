"""What the outside world does to the drill's house on an undisturbed run, all drawn from the seed."""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, time

from benchmarks.drill import market, rates
from benchmarks.drill.market import DEFAULTER, MEMBERS
from benchmarks.drill.requests import SCARCE_SHARE, TRADING_HOUR, Day, Request, default_requests, short_seller
from core import clock
from core.clock import SimulatedClock
from core.money import PESO
from market import sessions
from portal.timetable.simulation import start_clock

DEFAULT_HOUR, LAST_HOUR = time(18), time(9)
SHARES_OF_A_SHORT_SELLER, EXPOSED_A_DAY, SETTLEMENT_DAYS = 100, 3, 2

# A request to send, or a moment for the clock to reach.
Step = Request | datetime


@dataclass
class Script:
    days: list[date]
    tokens: dict[str, str]
    steps: list[Step] = field(default_factory=list)
    shortages: dict[tuple[date, str, str], int] = field(default_factory=dict)
    # Each day, the members whose instructions the depository may mishandle. The others show that nothing spreads.
    exposed: dict[date, set[str]] = field(default_factory=dict)

    @property
    def requests(self) -> list[Request]:
        return [step for step in self.steps if isinstance(step, Request)]


def prepare(seed: int, day_count: int) -> Script:
    """Sets up the house too. A morning with no trades follows the last day."""
    chance = random.Random(seed)
    start_clock(SimulatedClock.Origin.REPLAY, clock.at(market.FIRST_DAY, time()))
    days = [sessions.calendar().add(market.FIRST_DAY, number) for number in range(day_count + 1)]
    market.list_instruments(days)
    script = Script(days, market.admit_firms())
    rates.open_segments(days)
    holdings = {member: market.back_loans(member) for member in MEMBERS}
    for day in days[:-1]:
        short = short_seller(sessions.calendar().add(day, -SETTLEMENT_DAYS))
        script.exposed[day] = set(chance.sample([each for each in MEMBERS if each != short], EXPOSED_A_DAY))
        business = Day(day, holdings, chance)
        # One seller a day lacks shares, so that delays, refunds and penalties are drilled too.
        place = (day, f"{short}/{market.CLIENT}", market.isin_of(SCARCE_SHARE))
        script.shortages[place] = SHARES_OF_A_SHORT_SELLER
        script.steps += [clock.at(day, TRADING_HOUR), *business.requests()]
        if day == days[0]:
            script.steps += business.defaulters_trades()
        elif day == days[1]:
            script.shortages[day, f"cash/{DEFAULTER}", PESO] = 0
            script.steps += [clock.at(day, DEFAULT_HOUR), *default_requests()]
    script.steps.append(clock.at(days[-1], LAST_HOUR))
    return script
