"""What `market` asks about an instrument that only its group, its collateral or its margin can tell."""

from datetime import date
from decimal import Decimal

from guarantees.derivatives.reference import groups_in_force, table_code
from guarantees.derivatives.tables.groups import underlying_of
from market.models import Instrument


def group_fluctuations(day: date) -> dict[int, Decimal]:
    """Of contracts, and of the underlyings of their groups."""
    groups = groups_in_force(day)
    by_underlying = {underlying_of(code, row.underlying): row for code, row in groups.items()}
    fluctuations = {}
    for pk, symbol, group in Instrument.objects.values_list("id", "symbol", "group"):
        if row := groups.get(table_code(group)) if group else by_underlying.get(symbol):
            fluctuations[pk] = row.fluctuation
    return fluctuations
