"""The made-up IBR: its fixings, its curve, and enough history for a margin. No seed changes them."""

import random
from datetime import date, timedelta
from decimal import Decimal

from market.calendar import Calendar
from market.curves.reading import FIXING
from market.curves.services import Quoted, load_curves
from market.models import Parameter

OVERNIGHT = Decimal("0.09")
USUAL = {90: 0.092, 730: 0.094, 5_475: 0.097}
DAILY_NOISE = 0.001
DAYS_OF_CURVES, DAYS_OF_FIXINGS = 390, 30


def curve_of(day: date, basis_points: int = 0) -> Quoted:
    move = random.Random(f"curve {day}").gauss(basis_points / 10_000, DAILY_NOISE)
    return Quoted(day, {days: round(Decimal(rate + move), 6) for days, rate in USUAL.items()})


def publish(*days: date) -> None:
    load_curves(actor=None, source="Simulator", curves=[curve_of(day) for day in days])
    fixed = days[-DAYS_OF_FIXINGS:]
    Parameter.objects.bulk_create(
        Parameter(name=FIXING, effective_from=day, value=OVERNIGHT, source="Simulator") for day in fixed
    )


def publish_history(until: date) -> None:
    publish(*Calendar().business_days(until - timedelta(days=DAYS_OF_CURVES), until))
