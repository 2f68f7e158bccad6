"""The demo's swaps. The curve and its history are made up."""

import math
import random
from datetime import date, timedelta
from decimal import Decimal

from accounts.members.segments import admit_to_segment
from accounts.models import Member, SwapSide, User
from clearing.swaps.acceptance import receive_swaps
from clearing.swaps.requests import request_termination
from clearing.swaps.rules import SwapReport
from core import clock
from market import sessions
from market.curves.models import Curve
from market.curves.reading import FIXING
from market.curves.services import Quoted, load_curves
from market.models import Parameter
from market.rates.schedule import SPOT_DAYS, add_months, usual_months
from market.shipped import ALWAYS
from portal.demo import cast

MEMBERS, OWN = ("M01", "M02", "M04"), "P0501"
OVERNIGHT = Decimal("0.0875")
# By days of term: its usual rate, and how much of the market's moves it follows.
CURVE = {
    30: (0.0925, 0.3),
    180: (0.0935, 0.6),
    365: (0.095, 0.9),
    1_095: (0.099, 1),
    1_825: (0.102, 1),
    5_475: (0.107, 0.9),
}
DAYS_OF_CURVES, DAYS_OF_FIXINGS = 480, 100
MILLION = 10**6
# Payer, receiver, notional, fixed rate and months of term.
BOOK = (
    ("M01", "M02", 3_000 * MILLION, "0.0945", 60),
    ("M02", "M01", 5_000 * MILLION, "0.0935", 12),
    ("M04", "M02", 1_000 * MILLION, "0.0975", 120),
)


def _curve_of(day: date) -> Quoted:
    """It follows from the date alone: two slow waves, and a little noise."""
    chance = random.Random(f"curve {day}")
    level = 0.006 * math.sin(day.toordinal() / 45) + 0.0015 * math.sin(day.toordinal() / 6.5) + chance.gauss(0, 0.0004)
    rates = {days: usual + share * level + chance.gauss(0, 0.0001) for days, (usual, share) in CURVE.items()}
    return Quoted(day, {days: round(Decimal(rate), 6) for days, rate in rates.items()})


def _fixing(day: date) -> Parameter:
    return Parameter(name=FIXING, effective_from=day, value=OVERNIGHT, source=cast.MADE_UP)


def open_segment(priced_on: date) -> None:
    for member in Member.objects.filter(code__in=MEMBERS):
        admit_to_segment(actor=None, member=member, segment="swaps")
    days = sessions.calendar().business_days(priced_on - timedelta(days=DAYS_OF_CURVES), priced_on)
    load_curves(actor=None, source=cast.MADE_UP, curves=[_curve_of(day) for day in days])
    floor = Parameter(name="swaps_fund_floor", effective_from=ALWAYS, value=1_000 * MILLION, source=cast.MADE_UP)
    Parameter.objects.bulk_create([floor, *map(_fixing, days[-DAYS_OF_FIXINGS:])])


def publish_rates(day: date) -> None:
    """A visitor's own stand. A demo that an earlier release made has no curve, and gets none."""
    last = Curve.objects.latest_close(day)
    if last and last.day < day:
        load_curves(actor=None, source=cast.MADE_UP, curves=[_curve_of(day)])
    if last and not Parameter.objects.filter(name=FIXING, effective_from=day).exists():
        _fixing(day).save()


def trade() -> None:
    """The last one began a quarter before its first coupon, which is paid two business days from now."""
    now, spot = clock.now(), sessions.calendar().add(clock.today(), SPOT_DAYS)
    deals = [(*deal, spot) for deal in BOOK] + [("M01", "M02", 2_000 * MILLION, "0.0915", 24, add_months(spot, -3))]
    reports = [
        SwapReport(
            trade=f"OIS-{number}",
            date=now.date(),
            time=now.time(),
            payer=payer,
            payer_account=OWN,
            receiver=receiver,
            receiver_account=OWN,
            notional=notional,
            fixed_rate=Decimal(rate),
            start=start,
            end=add_months(start, months),
            months=usual_months(months),
        )
        for number, (payer, receiver, notional, rate, months, start) in enumerate(deals, 1)
    ]
    receive_swaps(actor=None, reports=reports)


def leave_a_termination_waiting() -> None:
    side = SwapSide.objects.open().get(swap__trade="OIS-2", account__member__code="M02")
    request_termination(actor=User.objects.get(username="m02"), side=side)
