"""A day's fees on derivatives: clearing, the residual account, delivery and late transfers (art. 1.10.1.1)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import time, timedelta

from django.db.models import Case, F, Q, QuerySet, Sum, When

from accounts.models import Account, Member
from clearing.fees.models import Fee
from clearing.fees.tariff import Tariff
from clearing.trades.answers import FeeDue
from clearing.trades.models import Fraction, Record, Side, Trade
from core import clock
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis

Counts = Mapping[tuple[int, int], int]  # contracts, by member and instrument


def contract_fees(basis: Basis, book: str) -> Iterator[FeeDue]:
    if not basis.derivatives.contracts:
        return
    tariff, accounts = Tariff(basis), Account.objects.filter(book=book)
    fractions = Fraction.objects.filter(account__in=accounts, trade__status=Trade.Status.ACCEPTED)
    todays = fractions.filter(trade__date=basis.day)
    clearers = {each.pk: each.clearing_member_id or each.pk for each in Member.objects.all()}
    for (member, pk), count in _counted(todays.open()).items():
        contract = basis.instruments[pk]
        rate = tariff.for_clearing(contract, clearers[member])
        arithmetic = working(f"{contract}: {{:n}} × {{:$}}", count, rate)
        yield FeeDue(member, Fee.Concept.DERIVATIVES, round_pesos(count * rate), arithmetic)
    residual = todays.filter(account__kind=Account.Kind.RESIDUAL, opened_by__type=Record.Type.ALLOCATION)
    yield from _multiples(tariff, Fee.Concept.RESIDUAL, "fee_residual", _counted(residual))
    yield from _multiples(tariff, Fee.Concept.DELIVERY, "fee_delivery", _delivered(basis, fractions))
    yield from _multiples(tariff, Fee.Concept.TRANSFER, "fee_late_transfer", _moved_late(basis, fractions))


def _multiples(tariff: Tariff, concept: str, parameter: str, counts: Counts) -> Iterator[FeeDue]:
    times = tariff.rates[parameter]
    for (member, pk), count in counts.items():
        contract = tariff.basis.instruments[pk]
        rate = tariff.usual(contract)
        arithmetic = working(f"{contract}: {{:n}} × {{:$}} × {{:n}}", count, rate, times)
        yield FeeDue(member, concept, round_pesos(count * rate * times), arithmetic)


def _counted(fractions: QuerySet[Fraction]) -> Counter[tuple[int, int]]:
    sums = fractions.values_list("account__member", "trade__instrument").annotate(Sum("quantity"))
    return Counter({(member, contract): count for member, contract, count in sums})


def _delivered(basis: Basis, fractions: QuerySet[Fraction]) -> Counts:
    """Each account's net position in the futures that go to delivery at this close."""
    contracts = basis.derivatives.contracts.values()
    ending = [each.pk for each in contracts if each.is_deliverable and each.last_day(basis.calendar) == basis.day]
    held = fractions.filter(closed_by=None, trade__instrument__in=ending)
    net = Sum(Case(When(side=Side.BUY, then="quantity"), default=-F("quantity")))
    counts: Counter[tuple[int, int]] = Counter()
    for member, contract, _account, held_net in held.values_list(
        "account__member", "trade__instrument", "account"
    ).annotate(net=net):
        counts[member, contract] += abs(held_net)
    return counts


def _moved_late(basis: Basis, fractions: QuerySet[Fraction]) -> Counts:
    """A give-up is free for one day more, and its receiver pays (art. 1.4.2.6(4)). A default's moves are free."""
    midnight = clock.at(basis.day, time())
    records = Record.objects.filter(at__gte=midnight, at__lt=midnight + timedelta(days=1))
    earlier = fractions.filter(trade__date__lt=basis.day)
    taken_up = Q(opened_by__in=records.filter(type=Record.Type.GIVE_UP), trade__date__lt=basis.previous_day)
    counts = _counted(earlier.filter(taken_up))
    on_request = Account.objects.filter(transfers_out__done_at__gte=midnight)
    counts += _counted(earlier.filter(closed_by__in=records.filter(type=Record.Type.PORTING), account__in=on_request))
    corrections = records.filter(type=Record.Type.TRANSFER)
    left: Counter[tuple[int, int, int, int]] = Counter()  # by record and account, since a part may stay
    for end, sign in (("closed_by", 1), ("opened_by", -1)):
        rows = earlier.filter(**{f"{end}__in": corrections})
        for *key, quantity in rows.values_list("account__member", "trade__instrument", end, "account", "quantity"):
            left[tuple(key)] += sign * quantity
    for (member, contract, _record, _account), quantity in (+left).items():
        counts[member, contract] += quantity
    return counts
