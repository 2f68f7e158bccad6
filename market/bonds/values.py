"""What a quoted price is worth in pesos."""

from datetime import date
from decimal import Decimal

from market import sessions
from market.bonds.rules import PAR, is_in_uvr
from market.instruments import Instrument
from market.parameters import Parameters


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
