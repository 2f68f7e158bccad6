"""The exchange's business days."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import holidays

ONE_DAY = timedelta(days=1)


@cache
def _exchange_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("XBOG", years=year))


@dataclass(frozen=True)
class Calendar:
    """Weekdays, less the exchange's holidays and the clearing house's own `closures`."""

    closures: frozenset[date] = frozenset()

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.closures and day not in _exchange_holidays(day.year)

    def add(self, day: date, business_days: int) -> date:
        step = ONE_DAY if business_days > 0 else -ONE_DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return self.add(day - ONE_DAY, 1)

    def on_or_before(self, day: date) -> date:
        return self.add(day + ONE_DAY, -1)

    def business_days(self, first: date, last: date) -> list[date]:
        days = (first + ONE_DAY * offset for offset in range((last - first).days + 1))
        return [day for day in days if self.is_business_day(day)]
