"""Fees that an event causes (art. 1.10.1.1)."""

from typing import Any

from accounts.models import Member
from clearing.fees.models import Fee
from core import clock
from core.workings import working
from market.parameters import Parameters

__all__ = ["IN_WAGES", "Concept", "charge_fee", "charge_wages"]
Concept = Fee.Concept
IN_WAGES = "{:n} × {:$}"


def charge_fee(member: Member, concept: str, amount: int, arithmetic: dict[str, Any]) -> None:
    if amount:
        Fee.objects.create(member=member, day=clock.today(), concept=concept, amount=amount, working=arithmetic)


def charge_wages(member: Member, concept: str, parameter: str) -> None:
    parameters = Parameters(clock.today())
    wages, wage = parameters[parameter], parameters["smmlv"]
    charge_fee(member, concept, int(wages * wage), working(IN_WAGES, wages, wage))
