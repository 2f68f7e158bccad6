"""Late interest, and the preventive measure (arts. 1.7.1.3, 4.6.3.1)."""

from datetime import date, timedelta
from decimal import Decimal

from core.money import round_pesos

YEAR = 360
MEASURE_DAYS = (1, 3, 5)  # after these, a measure lasts until it is lifted
OCCASIONS_FOR_A_MEASURE = 3


def interest(value: int | Decimal, rate: Decimal, days: int = 1) -> int:
    return round_pesos(value * rate * days / YEAR)


def friday_of_next_week(day: date) -> date:
    return day + timedelta(days=11 - day.weekday())
