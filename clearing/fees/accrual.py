"""Accrues each day's fees at the close, and bills a month's in the daily settlement that follows it (art. 1.10.1.2)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal

from django.db.models import Count, Q, QuerySet, Sum

from accounts.models import Account, Member
from clearing.charges.models import Charge
from clearing.fees.models import Fee
from clearing.trades.models import Fraction
from core import clock, locks
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from guarantees.models import CollateralRequest

Concept = Fee.Concept
MILLION = 1_000_000


def accrue_fees(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    basis = Basis(day, closing=True)
    ends_month = basis.next_day.month != day.month
    fees = [*_clearing_fees(basis), *_contract_fees(basis), *(_monthly_fees(basis) if ends_month else ())]
    Fee.objects.bulk_create(fee for fee in fees if fee.amount)
    if ends_month:
        _bill(day)
    return {"fees": len(fees)}


def _by_member(fractions: QuerySet[Fraction]) -> dict[int, int]:
    return dict(fractions.values_list("account__member").annotate(Sum("amount")))


def _clearing_fees(basis: Basis) -> Iterator[Fee]:
    """Each side pays. A repo or loan pays for every calendar day until the next business day."""
    day, rates, nights = basis.day, basis.parameters, (basis.next_day - basis.day).days
    accepted = Fraction.objects.open().filter(settlement_date__gte=day, trade__status="accepted")
    running = accepted.filter(trade__legs__kind="return", trade__legs__status__in=["scheduled", "suspended", "failed"])
    loans: Counter[int] = Counter()
    for member, share, quantity in running.filter(trade__product="ttv").values_list(
        "account__member", "trade__instrument", "quantity"
    ):
        loans[member] += round_pesos(quantity * basis.prices.get(share, Decimal(0)))
    residual = accepted.filter(account__in=Account.objects.filter(kind="residual", book="cash"), settlement_date=day)
    for concept, values, rate, times in (
        (Concept.CASH, _by_member(accepted.filter(trade__date=day, trade__product="cash")), "fee_cash", 1),
        (Concept.RESIDUAL, _by_member(residual), "fee_cash", rates["fee_residual"]),
        (Concept.REPO, _by_member(running.filter(trade__product="repo")), "fee_repo", nights),
        (Concept.TTV, loans, "fee_ttv", nights),
    ):
        for member, value in values.items():
            arithmetic = working("{:$} / {:n} × {:$} × {:n}", value, MILLION, rates[rate], times)
            amount = round_pesos(value * rates[rate] * times / MILLION)
            yield Fee(member_id=member, day=day, concept=concept, amount=amount, working=arithmetic)


def _contract_fees(basis: Basis) -> Iterator[Fee]:
    rates = basis.parameters.by_instrument("fee_contract")
    traded = Fraction.objects.open().filter(trade__date=basis.day, trade__instrument__in=rates)
    for member, contract, count in traded.values_list("account__member", "trade__instrument").annotate(Sum("quantity")):
        arithmetic = working(f"{basis.instruments[contract]}: {{:n}} × {{:$}}", count, rates[contract])
        amount = round_pesos(count * rates[contract])
        yield Fee(member_id=member, day=basis.day, concept=Concept.DERIVATIVES, amount=amount, working=arithmetic)


def _monthly_fees(basis: Basis) -> Iterator[Fee]:
    day, rates = basis.day, basis.parameters
    asked = Q(kind="release", status="confirmed", signed_by__isnull=False)
    releases = CollateralRequest.objects.filter(asked, created_at__gte=clock.at(day.replace(day=1), time()))
    counts = dict(releases.values_list("member").annotate(Count("id")))
    tiers = rates.tiers("fee_releases_above", "fee_release")
    for member in Member.objects.exclude(status=Member.Status.WITHDRAWN):
        fixed = int(rates["fee_non_clearing" if member.clearing_member_id else "fee_clearing_member"])
        yield Fee(member=member, day=day, concept=Concept.MAINTENANCE, amount=fixed, working=working("{:$}", fixed))
        count = counts.get(member.pk, 0)
        prices = Counter(max((fee for above, fee in tiers if nth > above), default=0) for nth in range(1, count + 1))
        charged = [(events, fee) for fee, events in prices.items() if fee]
        arithmetic = working(" + ".join(["{:n} × {:$}"] * len(charged)), *(term for each in charged for term in each))
        amount = int(sum(events * fee for events, fee in charged))
        yield Fee(member=member, day=day, concept=Concept.RELEASES, amount=amount, working=arithmetic)


def _bill(day: date) -> None:
    unbilled = Fee.objects.filter(is_billed=False)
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
