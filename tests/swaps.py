"""The tests' house in the swaps segment. Rates are flat at 9%, and their history has a few known jumps."""

from datetime import date
from decimal import Decimal

from accounts.members.segments import admit_to_segment
from accounts.models import Account, Swap
from clearing.models import Charge
from clearing.swaps.acceptance import receive_swaps
from clearing.swaps.rules import SwapReport
from core import clock
from market.calendar import Calendar
from market.curves.services import Quoted, load_curves
from market.models import Parameter
from tests.house import TUESDAY, WEDNESDAY

BILLION = 10**9
FLAT = Decimal("0.09")
TERMS = (30, 365, 1825, 5475)
YESTERDAY = date(2026, 7, 7)
# By rows before yesterday's. Each lasts one day, so it is one scenario up and one down. Of 250, the second counts.
JUMPS = {200: Decimal("0.008"), 100: Decimal("0.005"), 50: Decimal("0.002")}
CALENDAR = Calendar()


def flat(day, rate=FLAT):
    return Quoted(day, dict.fromkeys(TERMS, Decimal(rate)))


def history(rows=255):
    days = CALENDAR.business_days(date(2025, 1, 1), YESTERDAY)[-rows:]
    return [flat(day, FLAT + JUMPS.get(rows - 1 - row, 0)) for row, day in enumerate(days)]


class SwapsDesk:
    """Every member has `P0501`, and a client's `S0101`. The overnight IBR is 9% from April to `fixed_until`."""

    def __init__(self, house, rows=255, fixed_until=TUESDAY):
        self.house = house
        self._count = 0
        for member in house.members.values():
            admit_to_segment(actor=None, member=member, segment="swaps")
            Account.objects.create(member=member, code="S0101", kind="isa", book="swaps")
        load_curves(actor=None, source="test", curves=history(rows))
        self.fix(FLAT, *CALENDAR.business_days(date(2026, 4, 1), fixed_until))

    def fix(self, rate, *days):
        rows = (Parameter(name="ibr_overnight", effective_from=day, value=rate, source="test") for day in days)
        Parameter.objects.bulk_create(rows)

    def curve(self, rate=FLAT, day=None, *, is_intraday=False):
        return load_curves(
            actor=None, source="test", curves=[flat(day or clock.today(), rate)], is_intraday=is_intraday
        )

    def close(self, day=WEDNESDAY, rate=FLAT):
        if clock.today() < day:
            self.house.go(day, "18:00")
        self.curve(rate, day)
        self.house.go(day, "19:30")

    def report(self, payer="M01/P0501", receiver="M02/P0501", notional=10 * BILLION, rate="0.09", **terms):
        """For the 365 days from 16 July, unless `terms` say otherwise."""
        now = clock.now()
        self._count += 1
        usual = {"trade": f"S{self._count}", "date": now.date(), "time": now.time()}
        usual |= {"start": date(2026, 7, 16), "end": date(2027, 7, 16)}
        parties = (*payer.split("/"), *receiver.split("/"))
        names = ("payer", "payer_account", "receiver", "receiver_account")
        facts = {**usual, **dict(zip(names, parties, strict=True)), **terms}
        return SwapReport(notional=notional, fixed_rate=Decimal(rate), **facts)

    def swap(self, *args, **terms):
        [receipt] = receive_swaps(actor=None, reports=[self.report(*args, **terms)])
        return Swap.objects.get(trade=receipt.trade)


def usual_value(day, rate=FLAT, notional=10 * BILLION, fixed=0.09):
    """Of the usual swap to its payer, before it starts, on a flat curve."""
    to_start, to_end = ((date(year, 7, 16) - day).days / 365 for year in (2026, 2027))
    growth = 1 + float(rate)
    return notional * (growth**-to_start - (1 + fixed * 365 / 360) * growth**-to_end)


def charged(concept, day=None):
    """By account."""
    totals = {}
    for charge in Charge.objects.filter(concept=concept, **({"computed_on": day} if day else {})):
        totals[str(charge.account)] = totals.get(str(charge.account), 0) + charge.amount
    return totals


def side_of(swap, role):
    return swap.sides.open().get(role=role)
