"""The terms of a listed contract that trades by rate: OIS futures, and the two non-standard OIS."""

from datetime import date
from decimal import Decimal

from market.calendar import Calendar
from market.rates.compounding import fixed_amount
from market.rates.schedule import SPOT_DAYS, Period, modified_following

KINDS = ("future", "forward")
GROUPS = ("OIS-FUT", "OIS-FORM", "OIS-IBR")  # how the codes of their groups begin
PERCENT = 100  # a price of 9.5 is a nominal rate of 9.5%


def trades_by_rate(kind: str, group: str) -> bool:
    return kind in KINDS and group.startswith(GROUPS)


def period_of(traded: date, expiry: date, calendar: Calendar) -> Period:
    """It starts two business days after the trade, and so has no days if that is too late."""
    return Period(calendar.add(traded, SPOT_DAYS), modified_following(expiry, calendar))


def fixed_interest(nominal: int, price: Decimal, period: Period) -> int:
    """What the buyer pays at the end. It is the trade's amount."""
    return fixed_amount(nominal, price / PERCENT, period)
