"""Swaps pay in the daily settlement, and an intraday call is a deposit. What is left to tell is that call's return."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from guarantees.calls.services import variation_calls
from guarantees.swaps.calls import RETURN_JOB
from market.sessions import Session
from portal.funding.lines import Concept, Line, State
from portal.funding.outlook import Outlook, Run

RETURN = Run(RETURN_JOB, Session.DAILY_SETTLEMENT, "closes")


def calls_going_back(outlook: Outlook) -> Iterator[Line]:
    """No coupon is forecast: the value that it leaves was settled as variation, which gives as much back."""
    day = outlook.day_of_next(RETURN)
    calls = variation_calls(outlook.calendar.add(day, -1)).filter(member__in=outlook.members).exclude(met_at=None)
    for call in calls.order_by("id"):
        yield Line(
            payer=outlook.members[call.member_id],
            due_at=outlook.hour_of(RETURN, day),
            concept=Concept.COLLATERAL,
            amount=call.amount,
            state=State.ESTIMATED,
            url=call.path,
            detail=_("An intraday call on swaps goes back, as far as it is then an excess"),
        )
