"""What `market` asks about an instrument that only its group, its collateral or its margin can tell."""

from datetime import date
from decimal import Decimal
from difflib import get_close_matches

from django.db.models import Sum
from django.utils.translation import gettext as _

from core import clock
from core.refusals import Refusal
from guarantees import exposures
from guarantees.bonds.reference import Bonds
from guarantees.bonds.reference import groups_in_force as bond_groups
from guarantees.collateral.models import Holding
from guarantees.derivatives.reference import Derivatives, groups_in_force, table_code
from guarantees.derivatives.tables.groups import underlying_of
from guarantees.margin.models import Exposure
from market.instruments import latest_closes
from market.models import Instrument
from market.parameters import Parameters


def group_fluctuations(day: date) -> dict[int, Decimal]:
    """Of bonds and contracts, and of the underlyings of the contracts' groups."""
    groups = groups_in_force(day)
    by_underlying = {underlying_of(code, row.underlying): row for code, row in groups.items()}
    fluctuations = {}
    for pk, symbol, group in Instrument.objects.values_list("id", "symbol", "group"):
        if row := groups.get(table_code(group)) if group else by_underlying.get(symbol):
            fluctuations[pk] = row.fluctuation
    if bonds := Instrument.objects.filter(maturity__isnull=False).in_bulk():
        fluctuations |= Bonds(Parameters(day), bonds, latest_closes(day)).fluctuations
    return fluctuations


def check_bond_group(bond: Instrument) -> None:
    if bond.group and bond.group not in bond_groups(clock.today()):
        message = _("No group of bonds has the code %(code)s.") % {"code": bond.group}
        raise Refusal("unknown_group", message, "3.5.2.3", field="group")


def check_group(contract: Instrument) -> None:
    groups = groups_in_force(clock.today())
    row = groups.get(table_code(contract.group))
    if row is None:
        message = _("No derivatives group has the code %(code)s.") % {"code": table_code(contract.group)}
        if alike := get_close_matches(table_code(contract.group).upper(), groups):
            message += " " + _("Similar codes: %(codes)s.") % {"codes": ", ".join(alike)}
        raise Refusal("unknown_group", message, "2.5.1.4", field="group")
    shares = Instrument.objects.filter(kind=Instrument.Kind.SHARE)
    if contract.is_deliverable and not shares.filter(symbol=row.underlying).exists():
        message = _("A deliverable future needs a group whose underlying is a listed share.")
        raise Refusal("no_underlying", message, "2.5.1.4", field="group")


def is_posted_or_underlies(instrument: Instrument) -> bool:
    underlyings = Derivatives(clock.today(), Instrument.objects.in_bulk()).underlyings
    return instrument.pk in underlyings.values() or Holding.objects.filter(instrument=instrument).exists()


def margins_and_collateral() -> dict[str, int]:
    """Of each clearing member, by a label in the reader's language. The caller holds `Lock.BOOKS`."""
    exposures.refresh()
    totals = Exposure.objects.values_list("clearing_member__code").annotate(Sum("required"), Sum("collateral"))
    figures = {}
    for member, required, collateral in totals:
        figures[f"{member} · {_('Margin')}"] = required
        figures[f"{member} · {_('Collateral')}"] = collateral
    return figures
