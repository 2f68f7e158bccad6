"""Interest on cash that was paid late. The payment is booked even if the rate is missing: only the interest waits."""

from datetime import date

from accounts.models import Member
from clearing.arrears import rules
from clearing.fees.events import Concept, charge_fee
from core.incidents.units import Deferrable
from core.workings import working
from market.parameters import Parameters


def _charge(paid_on: date, member: int, amount: int, days: int) -> None:
    terms = (amount, Parameters(paid_on)["usury"], days)
    arithmetic = working("{:$} × {:%} × {:n} / 360", *terms)
    charge_fee(Member.objects.get(pk=member), Concept.DELAY, rules.interest(*terms), arithmetic)


LATE_INTEREST = Deferrable("late_interest", _charge)
