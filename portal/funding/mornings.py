"""The daily settlement: one payment of each clearing member, for its whole structure (arts. 1.8.1.1, 1.10.1.2)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.urls import reverse

from accounts.models import Member
from clearing.bonds.coupons import expected_claims
from clearing.derivatives.ois import expected_coupons
from clearing.models import Charge, DailySettlement, Fee
from core import clock
from guarantees import exposures
from market.sessions import Session
from portal.funding.lines import Concept, Line, Part, State
from portal.funding.outlook import DAILY_SETTLEMENT, FEES, MARGIN, Outlook

CLEARER = Coalesce("member__clearing_member", "member")
Mornings = dict[tuple[int, date], Counter[str]]  # by clearing member and day, the sum of each concept


def _of_structures(rows: QuerySet[Any], outlook: Outlook) -> QuerySet[Any]:
    return rows.filter(Q(member__clearing_member__in=outlook.members) | Q(member__in=outlook.members))


def unpaid_settlements(outlook: Outlook) -> Iterator[Line]:
    """One that was refused is asked for again for as long as deposits are open."""
    for settlement in DailySettlement.objects.filter(member__in=outlook.members, paid_at=None).order_by("id"):
        day = settlement.business_date
        deadline = clock.at(day, outlook.windows(day)[Session.DAILY_SETTLEMENT].closes)
        state = State.OVERDUE if settlement.amount < 0 and outlook.now >= deadline else State.KNOWN
        due_at = outlook.when_open(Session.DEPOSITS, settlement.next_try)
        url = f"{reverse('daily-settlement')}?settlement={settlement.pk}"
        payer = outlook.members[settlement.member_id]
        yield Line(payer, due_at, Concept.DAILY_SETTLEMENT, settlement.amount, state, url)


def coming_settlements(outlook: Outlook) -> Iterator[Line]:
    """Known once the close before it has run."""
    if not outlook.members:
        return
    mornings: Mornings = defaultdict(Counter)
    _add_charges(mornings, outlook)
    _add_accrued_fees(mornings, outlook)
    _add_shortfalls(mornings, outlook)
    _add_coupons(mornings, outlook)
    _add_ois(mornings, outlook)
    for (clearer, day), sums in mornings.items():
        if clearer not in outlook.members:
            continue
        is_known = day <= outlook.day_of_next(MARGIN)
        page = f"{reverse('daily-settlement')}?computed_on={outlook.calendar.add(day, -1)}"
        yield Line(
            payer=outlook.members[clearer],
            due_at=outlook.hour_of(DAILY_SETTLEMENT, day),
            concept=Concept.DAILY_SETTLEMENT,
            amount=sum(sums.values()),
            state=State.KNOWN if is_known else State.ESTIMATED,
            url=page if is_known else _page_of_estimate(sums),
            parts=tuple(Part(name, Charge.Concept(name).label, each) for name, each in sorted(sums.items()) if each),
        )


def _page_of_estimate(sums: Mapping[str, int]) -> str:
    largest = max(sums, key=lambda concept: abs(sums[concept]))
    routes: dict[str, str] = {Charge.Concept.POSITION: "margin", Charge.Concept.FEES: "fees"}
    routes |= {Charge.Concept.COUPON: "simultaneas", Charge.Concept.COLLATERAL_COUPON: "collateral"}
    return reverse(routes.get(largest, "daily-settlement"))


def _add_charges(mornings: Mornings, outlook: Outlook) -> None:
    waiting = _of_structures(Charge.objects.filter(settlement=None, is_paid_apart=False), outlook)
    sums = waiting.values_list(CLEARER, "computed_on", "concept").annotate(Sum("amount"))
    for clearer, computed_on, concept, amount in sums:
        day = outlook.day_of_next(DAILY_SETTLEMENT, computed_on + timedelta(days=1))
        mornings[clearer, day][concept] += amount


def _add_accrued_fees(mornings: Mornings, outlook: Outlook) -> None:
    """A month's last close bills them, so they are paid on the next month's first business day."""
    in_next_month = outlook.day_of_next(FEES).replace(day=1) + timedelta(days=31)
    day = outlook.calendar.on_or_after(in_next_month.replace(day=1))
    if day > outlook.last_day:
        return
    unbilled = _of_structures(Fee.objects.filter(is_billed=False), outlook)
    for clearer, amount in unbilled.values_list(CLEARER).annotate(Sum("amount")):
        mornings[clearer, day][Charge.Concept.FEES.value] -= amount


def _add_coupons(mornings: Mornings, outlook: Outlook) -> None:
    if claims := list(expected_claims(outlook.day_of_next(MARGIN), outlook.last_day)):
        clearers = dict(Member.objects.values_list("id", Coalesce("clearing_member", "id")))
        for paid_on, claim in claims:
            mornings[clearers[claim.member_id], paid_on][claim.concept] += claim.amount


def _add_ois(mornings: Mornings, outlook: Outlook) -> None:
    for clearer, day, amount in expected_coupons(outlook.members, outlook.today, outlook.last_day):
        if day > outlook.day_of_next(MARGIN):  # otherwise it is overdue, and waits for a fixing
            mornings[clearer, day][Charge.Concept.COUPON.value] += amount


def _add_shortfalls(mornings: Mornings, outlook: Outlook) -> None:
    """Until today's close: the margin that is uncovered now, less what has already been debited for it."""
    day = outlook.calendar.add(outlook.today, 1)
    if outlook.day_of_next(MARGIN) != outlook.today or day > outlook.last_day:
        return
    exposures.refresh_if_free()
    ordered = list(DailySettlement.objects.filter(paid_at=None).values_list("id", flat=True))
    unpaid = Q(settlement=None) | Q(settlement__in=ordered)  # as values, so that the index serves
    debits = Charge.objects.filter(unpaid, concept=Charge.Concept.POSITION, is_paid_apart=False)
    debited = dict(_of_structures(debits, outlook).values_list(CLEARER).annotate(Sum("amount")))
    for clearer, uncovered in exposures.lri_use().items():
        if (missing := uncovered + debited.get(clearer, 0)) > 0:
            mornings[clearer, day][Charge.Concept.POSITION.value] -= missing
