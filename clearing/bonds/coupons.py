"""At the close before a coupon falls, buyers pass it to their sellers, and pledged bonds earn it for their owners."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from clearing.bonds.models import Coupon, CouponClaim
from clearing.charges.models import Charge
from clearing.daily.services import HOUSE_DAILY
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import ledger, locks
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO, share_out
from core.refusals import Refusal
from core.workings import working
from guarantees.collateral.models import Holding
from market import sessions
from market.bonds.rules import amount_of
from market.bonds.values import unit_of
from market.models import Instrument

SCOPE = "bond_coupons"
ISSUER = "issuer"


def pass_coupons(day: date) -> dict[str, int]:
    """Who is owed what is fixed first, so that a coupon which waits for its UVR still goes to that close's holders."""
    bonds = list(Instrument.objects.filter(coupon__gt=0, maturity__isnull=False))
    if not bonds:
        return {"coupons": 0}
    locks.take(locks.Lock.BOOKS)
    with Units(SCOPE, day) as units:
        if not units.is_retry:
            _record_coupons(bonds, day)
        for coupon in Coupon.objects.filter(computed_on=day).select_related("bond").order_by("id"):
            units.do(str(coupon), partial(_charge, coupon, day))
    return {"coupons": units.done}


def correct_coupons(day: date, on: date) -> None:
    """Charges on `on` the difference that a corrected UVR or coupon makes."""
    for coupon in Coupon.objects.filter(computed_on=day).select_related("bond").order_by("id"):
        _charge(coupon, on)


def expected_claims(after: date, through: date) -> Iterator[tuple[date, CouponClaim]]:
    """Unsaved, each with the day on which it would be paid, for the coupons that no close has computed yet."""
    bonds = list(Instrument.objects.filter(coupon__gt=0, maturity__gt=after))
    if not bonds:
        return
    calendar = sessions.calendar()
    computed = set(Coupon.objects.filter(due_on__gt=after).values_list("bond", "due_on"))
    for instrument in bonds:
        assert instrument.bond
        for due_on in instrument.bond.coupon_dates(after, through):
            if (instrument.pk, due_on) not in computed:
                paid_on = calendar.on_or_after(due_on)
                yield from ((paid_on, each) for each in _expected(Coupon(bond=instrument, due_on=due_on), paid_on))


def _expected(coupon: Coupon, paid_on: date) -> Iterator[CouponClaim]:
    """Every leg is taken to settle on its day, and a pledged bond to have gone back before its last coupon."""
    bond = coupon.bond.bond
    assert bond
    returns = Leg.objects.unfinished().filter(kind=Leg.Kind.RETURN, due_on__gte=paid_on)
    pledged = _claims_of_collateral(coupon) if coupon.due_on < bond.maturity else ()
    with suppress(Refusal):  # with no UVR it cannot be paid either
        unit = unit_of(coupon.bond, coupon.due_on)
        for claim, amount in _amounts([*_claims_of_trades(coupon, returns), *pledged], bond.coupon, unit):
            claim.amount = amount
            yield claim


def _record_coupons(bonds: list[Instrument], day: date) -> None:
    calendar = sessions.calendar()
    previous_day, next_day = calendar.add(day, -1), calendar.add(day, 1)
    # A closure that was declared after the last close may have hidden a coupon from it.
    since = previous_day if any(previous_day < each < day for each in calendar.closures) else day
    for instrument in bonds:
        assert instrument.bond
        for due_on in instrument.bond.coupon_dates(since, next_day):
            coupon, is_new = Coupon.objects.get_or_create(bond=instrument, due_on=due_on, defaults={"computed_on": day})
            if is_new:
                claims = [*_claims_of_trades(coupon, _returns_owed()), *_claims_of_collateral(coupon)]
                CouponClaim.objects.bulk_create(claims)


def _returns_owed() -> QuerySet[Leg]:
    """Until the opening leg settles, the seller still has the bonds and collects the coupon itself."""
    opened = Leg.objects.filter(trade=OuterRef("trade"), kind=Leg.Kind.OPENING, status=Leg.Status.SETTLED)
    return Leg.objects.unfinished().filter(Exists(opened), kind=Leg.Kind.RETURN)


def _claims_of_trades(coupon: Coupon, returns: QuerySet[Leg]) -> Iterator[CouponClaim]:
    trades = returns.filter(trade__instrument=coupon.bond, trade__date__lt=coupon.due_on).values("trade")
    for each in Fraction.objects.open().filter(trade__in=trades).select_related("account").order_by("id"):
        place = {"member_id": each.account.member_id, "account_id": each.account_id, "trade_id": each.trade_id}
        yield CouponClaim(coupon=coupon, nominal=-each.shares_received, **place)


def _claims_of_collateral(coupon: Coupon) -> Iterator[CouponClaim]:
    for each in Holding.objects.filter(instrument=coupon.bond, quantity__gt=0).order_by("id"):
        yield CouponClaim(coupon=coupon, member_id=each.member_id, account_id=each.account_id, nominal=each.quantity)


def _amounts(claims: list[CouponClaim], coupon: Decimal, unit: Decimal) -> Iterator[tuple[CouponClaim, int]]:
    """The fractions of one side of a trade share one rounded coupon, so that both sides add up alike."""
    lots = defaultdict(list)
    for place, claim in enumerate(claims):
        lots[(claim.trade_id, claim.nominal > 0) if claim.trade_id else place].append(claim)
    for lot in lots.values():
        nominals = [abs(claim.nominal) for claim in lot]
        parts = share_out(amount_of(sum(nominals), coupon, unit), nominals)
        for claim, part in zip(lot, parts, strict=True):
            yield claim, part if claim.nominal > 0 else -part


def _charge(coupon: Coupon, on: date) -> None:
    """Charges whatever each claim lacks, so it is harmless twice."""
    claims = list(coupon.claims.select_related("trade").order_by("id"))
    bond = coupon.bond.bond
    if not (claims and bond):
        return
    unit, charges = unit_of(coupon.bond, coupon.due_on), []
    for claim, right in _amounts(claims, bond.coupon, unit):
        if right != claim.amount:
            charges.append(_charge_for(claim, right, _arithmetic(claim, bond.rate, unit), on))
            claim.amount = right
    Charge.objects.bulk_create(charges)
    CouponClaim.objects.bulk_update(claims, ["amount"], batch_size=5_000)
    ledger.post(_from_the_issuer(each) for each in charges if each.concept == Charge.Concept.COLLATERAL_COUPON)


def _arithmetic(claim: CouponClaim, rate: Decimal, unit: Decimal) -> dict[str, Any]:
    formula = f"{claim.coupon}: {{:n}} × {{:%}}"
    terms: list[int | Decimal] = [claim.nominal, rate]
    if unit != 1:
        formula, terms = formula + " × {:$}", [*terms, unit]
    if claim.amount:
        formula, terms = formula + " − ({:$})", [*terms, claim.amount]
    return working(formula, *terms)


def _charge_for(claim: CouponClaim, right: int, arithmetic: dict[str, Any], on: date) -> Charge:
    return Charge(
        computed_on=on,
        member_id=claim.member_id,
        account_id=claim.account_id,
        concept=claim.concept,
        amount=right - claim.amount,
        facts=arithmetic | {"path": claim.trade.path if claim.trade else "/coupons/", "claim": claim.pk},
    )


def _from_the_issuer(charge: Charge) -> Transfer:
    """The issuer pays the clearing house, in whose name the pledged bonds stand."""
    ends = (ISSUER, HOUSE_DAILY) if charge.amount > 0 else (HOUSE_DAILY, ISSUER)
    return Transfer(f"coupon:{charge.pk}", PESO, *ends, abs(charge.amount))
