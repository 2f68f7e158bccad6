"""What an extension of hours costs (art. 1.10.1.1)."""

from clearing.extensions.models import COLLATERAL_SESSIONS, Extension
from clearing.fees.events import Concept, charge_fee
from clearing.fees.rules import hourly_fees, hours_begun
from core.workings import working
from market.parameters import Parameters
from market.sessions import Session

CASH_FEES = ("fee_cash_extension", "fee_cash_extension_second", "fee_cash_extension_third")


def charge_extension(extension: Extension) -> None:
    """Before it is saved as approved."""
    parameters = Parameters(extension.day)
    hours = hours_begun(int(parameters["extension_minutes"]))
    if extension.session == Session.CASH_SETTLEMENT:
        fees = hourly_fees([int(parameters[name]) for name in CASH_FEES], hours)
        charge_fee(extension.member, Concept.EXTENSION, sum(fees), working(" + ".join(["{:$}"] * hours), *fees))
    elif extension.session not in COLLATERAL_SESSIONS or _adds_an_hour(extension):
        wages, wage = parameters["extension_wages"] * hours, parameters["smmlv"]
        charge_fee(extension.member, Concept.EXTENSION, int(wages * wage), working("{:n} × {:$}", wages, wage))


def _adds_an_hour(extension: Extension) -> bool:
    """Deposits and releases extended together are paid once, so a member pays for the longer of its two."""
    approved = Extension.objects.filter(member=extension.member, day=extension.day, status=Extension.Status.APPROVED)
    ends = {session: {each.until for each in approved if each.session == session} for session in COLLATERAL_SESSIONS}
    paid_for = max(map(len, ends.values()))
    return len(ends[Session(extension.session)] | {extension.until}) > paid_for
