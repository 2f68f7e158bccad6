"""What corrected prices and rates change in the fees that a close has accrued."""

from collections import Counter
from datetime import date

from django.db.models import Q, Sum

from clearing.fees.accrual import bill, fees_of_products
from clearing.fees.models import Fee
from core.workings import working
from guarantees.basis import Basis


def correct_fees(day: date) -> None:
    """Only before the next morning, while the trades that they were charged on still stand as they did."""
    basis = Basis(day, closing=True)
    right: Counter[tuple[int, str]] = Counter()
    for fee in fees_of_products(basis):
        right[fee.member_id, fee.concept] += fee.amount
    sums = Fee.objects.filter(day=day, working__close=str(day)).values_list("member", "concept").annotate(Sum("amount"))
    accrued = Counter({(member, concept): amount for member, concept, amount in sums})
    for member, concept in sorted({*right, *accrued}):
        now, before = right[member, concept], accrued[member, concept]
        if now != before:
            arithmetic = working("{:$} − {:$}", now, before) | {"close": str(day)}
            Fee.objects.create(member_id=member, day=day, concept=concept, amount=now - before, working=arithmetic)
    if basis.next_day.month != day.month:
        bill(day, Q())
