"""What a quoted price is worth in pesos, and how long a bond is."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from market import sessions
from market.bonds.rules import PAR, YEAR, Bond, NoYield, days_without_leaps, is_in_uvr
from market.instruments import Instrument
from market.parameters import Parameters

DURATION_PLACES = 4


def unit_of(bond: Instrument, day: date) -> Decimal:
    """The pesos in one unit of its nominal."""
    return Parameters(day)["uvr"] if is_in_uvr(bond.symbol) else Decimal(1)


def unit_value(instrument: Instrument, price: Decimal, day: date, accrued_to: date | None = None) -> Decimal:
    """Of one share, or of one unit of a TES's nominal: its clean `price` with interest to the next business day."""
    if instrument.kind != Instrument.Kind.TES:
        return price
    if instrument.bond is None:
        return price / PAR
    accrued = instrument.bond.accrued(accrued_to or sessions.calendar().add(day, 1))
    return (price + accrued) / PAR * unit_of(instrument, day)


@lru_cache(maxsize=1024)
def modified_duration(bond: Bond, day: date, close: Decimal) -> Decimal:
    """Where the close gives no yield, the years to maturity stand in, which no duration exceeds by much."""
    try:
        years = bond.modified_duration(day, bond.yield_at(day, close))
    except NoYield:
        years = Decimal(max(0, days_without_leaps(day, bond.maturity))) / YEAR
    return round(years, DURATION_PLACES)
