"""Each bond's modified duration, which gives it and its futures their bucket for a month (art. 2.5.1.4)."""

from datetime import date
from decimal import Decimal

from clearing.bonds.rules import duration_day, next_month
from core import audit, locks
from market import sessions
from market.bonds.rules import modified_duration_at
from market.definitions import DEFINITIONS
from market.instruments import latest_closes
from market.models import Instrument, Parameter
from market.parameters import Parameters

NAME = "modified_duration"
LONGEST = Decimal(DEFINITIONS[NAME].most)
SOURCE = "Art. 2.5.1.4"


def compute_durations(day: date) -> dict[str, int]:
    """Next month's, two business days before this one ends; and at its first close, that of a bond that has none.

    One that an operator has entered for next month prevails. A month-end that a closure displaced is caught up with.
    """
    bonds = {
        pk: bond for pk, each in Instrument.objects.filter(maturity__gt=day).in_bulk().items() if (bond := each.bond)
    }
    if not bonds:
        return {"durations": 0}
    locks.take(locks.Lock.BOOKS)
    calendar, closes = sessions.calendar(), latest_closes(day)
    starts = {calendar.add(day, 1): bonds.keys() - Parameters(day).by_instrument(NAME).keys()}
    if day >= duration_day(day, calendar):
        entered = Parameter.objects.filter(name=NAME, effective_from__gte=next_month(day))
        starts[next_month(day)] = bonds.keys() - set(entered.values_list("instrument", flat=True))
    rows = [
        Parameter(
            name=NAME,
            instrument_id=pk,
            effective_from=start,
            value=min(modified_duration_at(bonds[pk], closes[pk].day, closes[pk].price), LONGEST),
            source=f"{SOURCE} ({closes[pk].day})",
        )
        for start, which in starts.items()
        for pk in sorted(which & closes.keys())
    ]
    if Parameter.objects.bulk_create(rows):
        audit.record(None, "durations.computed", day, added=len(rows))
    return {"durations": len(rows)}
