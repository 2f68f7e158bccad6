"""What a corrected closing price changes in the variation, expiries and exercises that a close has computed."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef

from accounts.models import Account
from accounts.positions.book import mark_changed
from clearing.charges.models import Charge
from clearing.derivatives.expiry import deliver_again
from clearing.derivatives.markings import Marking
from clearing.derivatives.ois import correct_coupons
from clearing.derivatives.rules import payoff
from core.database import array, in_array, query
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from market.models import Instrument

CONCEPTS: dict[str, str] = {
    Instrument.Kind.FUTURE: Charge.Concept.VARIATION,
    Instrument.Kind.FORWARD: Charge.Concept.EXPIRY,
    Instrument.Kind.CALL: Charge.Concept.EXERCISE,
    Instrument.Kind.PUT: Charge.Concept.EXERCISE,
}


def correct_contracts(day: date, on: date) -> None:
    """Charges the differences on `on`, which is `day` itself until that close has been paid."""
    basis = Basis(day, closing=True)
    correct_coupons(basis, on)
    later = Marking.objects.filter(contract=OuterRef("contract"), business_date__gt=day)
    markings = Marking.objects.filter(business_date=day).exclude(Exists(later))  # a later close has put those right
    for marking in markings.order_by("contract_id", "-id").distinct("contract_id"):
        contract, price = basis.instruments[marking.contract_id], basis.prices[marking.priced_by_id]
        is_delivered = marking.is_final and contract.is_deliverable
        if price == marking.price or (is_delivered and on > day):  # the shares' price offsets the variation paid
            continue
        differences = _charge(marking, contract, price, on)
        if is_delivered:
            deliver_again(basis, contract, dict(marking.nets))
        elif not marking.is_final:
            _count_as_paid(contract, differences)
        marking.pk, marking.price = None, price
        marking.save()


def _worth(contract: Instrument, price: Decimal) -> Decimal:
    """Of one unit, given the close that settles it."""
    if not contract.is_option:
        return price
    return payoff(is_call=contract.kind == Instrument.Kind.CALL, strike=contract.strike or Decimal(0), underlying=price)


def _charge(marking: Marking, contract: Instrument, price: Decimal, on: date) -> dict[int, int]:
    nets, size = dict(marking.nets), marking.size
    right, wrong = _worth(contract, price), _worth(contract, marking.price)
    members = dict(Account.objects.filter(pk__in=in_array(nets)).values_list("id", "member"))
    differences = {pk: round_pesos(net * size * right) - round_pesos(net * size * wrong) for pk, net in nets.items()}
    formula = f"{contract} {marking.business_date}: {{:n}} × {{:n}} × ({{:$}} − {{:$}})"
    place: dict[str, Any] = {"computed_on": on, "concept": CONCEPTS[contract.kind]}
    charges = [
        Charge(
            member_id=members[pk],
            account_id=pk,
            amount=amount,
            facts=working(formula, nets[pk], size, right, wrong),
            **place,
        )
        for pk, amount in differences.items()
        if amount
    ]
    Charge.objects.bulk_create(charges, batch_size=5_000)
    return differences


def _count_as_paid(contract: Instrument, differences: dict[int, int]) -> None:
    """Or the next close would pay them again."""
    query(
        """INSERT INTO guarantees_paidtodate AS p (account_id, instrument_id, amount)
           SELECT account, %s, amount FROM unnest(%s::bigint[], %s::bigint[]) AS d (account, amount)
           ON CONFLICT ON CONSTRAINT one_sum_per_contract DO UPDATE SET amount = p.amount + excluded.amount""",
        [contract.pk, array(differences), array(differences.values())],
    )
    mark_changed(differences)
