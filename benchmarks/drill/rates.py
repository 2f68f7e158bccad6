"""The drill's segments of fixed income and swaps, and the interest rates behind them."""

import random
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from accounts.members.segments import admit_to_segment
from accounts.models import Member, User
from benchmarks.drill import market
from clearing.swaps.acceptance import receive_swaps
from clearing.swaps.rules import SwapReport
from core import clock
from market import sessions
from market.curves.services import Quoted, load_curves
from market.models import Parameter

DEALERS = market.MEMBERS[:4]
BOND_ACCOUNT, SWAP_ACCOUNT = "P0301", "P0501"
CURVE = "curve"  # stands for it among a day's closes
RATE, BASIS_POINT = Decimal("0.09"), Decimal("0.0001")
TERMS = (30, 365, 1825, 5475)
DAYS_OF_HISTORY = 255
NOTIONAL, YEAR = 10**10, timedelta(days=364)


def curve_of(day: date, error: Decimal = Decimal(0)) -> Quoted:
    rate = RATE + random.Random(f"{CURVE} {day}").randint(-10, 10) * BASIS_POINT
    return Quoted(day, dict.fromkeys(TERMS, rate + error))


def open_segments(days: Sequence[date]) -> None:
    for member in Member.objects.filter(code__in=DEALERS).order_by("code"):
        for segment in ("fixed_income", "swaps"):
            admit_to_segment(actor=None, member=member, segment=segment)
    calendar = sessions.calendar()
    eve = calendar.add(days[0], -1)
    history = calendar.business_days(calendar.add(eve, 1 - DAYS_OF_HISTORY), eve)
    load_curves(actor=None, source="Drill", curves=[curve_of(day) for day in history])
    Parameter.objects.bulk_create(
        Parameter(name="ibr_overnight", effective_from=day, value=RATE, source="Drill") for day in (eve, *days)
    )


def send_swaps(day: date) -> None:
    """One lasts a year. The other pays its coupon and ends two days later."""
    chance, reports = random.Random(f"swaps {day}"), []
    for name, end in (("long", day + YEAR), ("short", sessions.calendar().add(day, 2))):
        payer, receiver = chance.sample(DEALERS, 2)
        reports.append(
            SwapReport(
                trade=f"{day}-{name}-swap",
                date=day,
                time=clock.now().time(),
                payer=payer,
                payer_account=SWAP_ACCOUNT,
                receiver=receiver,
                receiver_account=SWAP_ACCOUNT,
                notional=NOTIONAL,
                fixed_rate=RATE + chance.randint(-20, 20) * BASIS_POINT,
                start=day,
                end=end,
            )
        )
    for receipt in receive_swaps(actor=User.objects.get(username=market.EXCHANGE), reports=reports):
        if receipt.reason:
            raise RuntimeError(f"A swap was rejected: {receipt}")
