"""The parts from which a product makes its clearing fee (art. 1.10.1.1)."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from clearing.trades.answers import FeeDue
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Trade
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis

MILLION = 1_000_000


def accepted_fractions(product: str, day: date) -> QuerySet[Fraction]:
    accepted = Fraction.objects.open().filter(trade__status=Trade.Status.ACCEPTED)
    return accepted.filter(trade__product=product, settlement_date__gte=day)


def running_fractions(product: str, day: date) -> QuerySet[Fraction]:
    """Those whose return leg is still to come."""
    to_come = [Leg.Status.SCHEDULED, Leg.Status.EXCLUDED, Leg.Status.FAILED]
    return accepted_fractions(product, day).filter(trade__legs__kind=Leg.Kind.RETURN, trade__legs__status__in=to_come)


def nights_after(basis: Basis) -> int:
    """The calendar days until the next business day."""
    return (basis.next_day - basis.day).days


def amounts_by_member(fractions: QuerySet[Fraction]) -> dict[int, int]:
    return dict(fractions.values_list("account__member").annotate(Sum("amount")))


def per_million(
    concept: str, values: Mapping[int, int], rate: Decimal, *, times: int | Decimal = 1
) -> Iterator[FeeDue]:
    for member, value in values.items():
        arithmetic = working("{:$} / {:n} × {:$} × {:n}", value, MILLION, rate, times)
        yield FeeDue(member, concept, round_pesos(value * rate * times / MILLION), arithmetic)
