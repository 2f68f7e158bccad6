"""Accrues each day's fees at the close, and bills a month's in the daily settlement that follows it (art. 1.10.1.2)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, time

from django.db.models import Count, Q, Sum

from accounts.models import Member
from clearing.charges.models import Charge
from clearing.fees.models import Fee
from clearing.fees.segments import SEGMENTS
from clearing.trades.product import PRODUCTS
from core import clock, locks
from core.moved import forward
from core.workings import working
from guarantees.basis import Basis
from guarantees.models import CollateralRequest

Concept = Fee.Concept


def accrue_fees(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    basis = Basis(day, closing=True)
    ends_month = basis.next_day.month != day.month
    fees = fees_of_products(basis)
    if ends_month:
        fees += _monthly_fees(basis)
    Fee.objects.bulk_create(fee for fee in fees if fee.amount)
    if ends_month:
        bill(day, Q())
    return {"fees": len(fees)}


def fees_of_products(basis: Basis) -> list[Fee]:
    """Each names its close, which tells it from the fees of that day's events."""
    dues = [due for product in PRODUCTS.values() for due in product.fees(basis)]
    dues += [due for segment in SEGMENTS.values() for due in segment.fees(basis)]
    named = (due._replace(working=due.working | {"close": str(basis.day)}) for due in dues)
    return [Fee(day=basis.day, **due._asdict()) for due in named]


def _monthly_fees(basis: Basis) -> Iterator[Fee]:
    day, rates = basis.day, basis.parameters
    asked = Q(kind="release", status="confirmed", signed_by__isnull=False)
    releases = CollateralRequest.objects.filter(asked, created_at__gte=clock.at(day.replace(day=1), time()))
    counts = dict(releases.values_list("member").annotate(Count("id")))
    tiers = rates.tiers("fee_releases_above", "fee_release")
    for member in Member.objects.exclude(status=Member.Status.WITHDRAWN):
        name = "fee_non_clearing" if member.clearing_member_id else "fee_clearing_member"
        for prefix in sorted({SEGMENTS[code].maintenance_prefix for code in member.segments}):
            fixed = int(rates[prefix + name])
            yield Fee(member=member, day=day, concept=Concept.MAINTENANCE, amount=fixed, working=working("{:$}", fixed))
        count = counts.get(member.pk, 0)
        prices = Counter(max((fee for above, fee in tiers if nth > above), default=0) for nth in range(1, count + 1))
        charged = [(events, fee) for fee, events in prices.items() if fee]
        arithmetic = working(" + ".join(["{:n} × {:$}"] * len(charged)), *(term for each in charged for term in each))
        amount = int(sum(events * fee for events, fee in charged))
        yield Fee(member=member, day=day, concept=Concept.RELEASES, amount=amount, working=arithmetic)


def bill(day: date, which: Q) -> None:
    unbilled = Fee.objects.filter(which, is_billed=False)
    Charge.objects.bulk_create(
        Charge(
            computed_on=day,
            member_id=member,
            concept=Charge.Concept.FEES,
            amount=-total,
            facts=working("{:$}", total) | {"path": f"/fees/?month={day:%Y-%m}"},
        )
        for member, total in unbilled.values_list("member").annotate(Sum("amount"))
    )
    unbilled.update(is_billed=True)


forward(__name__, {"clearing.fees.clearing_fees": "MILLION"})
