"""Cash collateral on its way in or out, and the margin calls that are still to be met (arts. 1.6.5, 4.5.3.2)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import time

from django.utils.translation import gettext as _

from core import clock
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.models import CollateralRequest, MarginCall
from market.sessions import Session
from portal.funding.lines import Concept, Line, State
from portal.funding.outlook import MARGIN, Outlook

Kind, Status = CollateralRequest.Kind, CollateralRequest.Status
MEET_A_CALL = (Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY)


def collateral_and_calls(outlook: Outlook) -> Iterator[Line]:
    """A release that awaits the clearing member has no date yet, and one that has is checked again when it is due."""
    in_cash = CollateralRequest.objects.filter(holding__member__in=outlook.members, holding__instrument=None)
    under_way = in_cash.filter(status__in=[Status.SCHEDULED, Status.SENT])
    requests = list(under_way.select_related("holding").order_by("id"))
    for request in requests:
        is_deposit, is_sent = request.kind == Kind.DEPOSIT, request.status == Status.SENT
        session = Session.DEPOSITS if is_deposit else Session.RELEASES
        yield Line(
            payer=outlook.members[request.holding.member_id],
            due_at=outlook.now if is_sent else outlook.when_open(session, request.due_at),
            concept=Concept.COLLATERAL,
            amount=-request.quantity if is_deposit else request.quantity,
            state=State.KNOWN if is_deposit or is_sent else State.ESTIMATED,
            url=request.path,
            detail=str(request),
        )
    yield from _calls(outlook, [each for each in requests if each.kind == Kind.DEPOSIT])


def _calls(outlook: Outlook, deposits: Sequence[CollateralRequest]) -> Iterator[Line]:
    """What each still lacks. From its day's close, that is in the daily settlement instead."""
    not_closed = clock.at(outlook.day_of_next(MARGIN), time.min)
    unmet = MarginCall.objects.filter(member__in=outlook.members, met_at=None, issued_at__gte=not_closed)
    calls = list(unmet.order_by("deadline", "id"))
    if not calls:
        return
    covered: Counter[int] = Counter()
    for (member, purpose), value in holdings.members_own(Basis(outlook.today)).items():
        covered[member] += value if purpose in MEET_A_CALL else 0
    for deposit in deposits:
        covered[deposit.holding.member_id] += deposit.quantity if deposit.holding.purpose in MEET_A_CALL else 0
    for call in calls:
        missing = max(0, call.risk - covered[call.member_id])
        covered[call.member_id] += missing
        yield Line(
            payer=outlook.members[call.member_id],
            due_at=call.deadline.astimezone(clock.BOGOTA),
            concept=Concept.MARGIN_CALL,
            amount=-missing,
            state=State.OVERDUE if outlook.now >= call.deadline else State.KNOWN,
            url=call.path,
            detail=_("Unless it is met with shares"),
        )
