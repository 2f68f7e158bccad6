"""At the close before a coupon falls, buyers pass it to their sellers, and pledged bonds earn it for their owners."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Exists, OuterRef

from clearing.bonds.models import Coupon, CouponClaim
from clearing.charges.models import Charge
from clearing.daily.services import HOUSE_DAILY
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import ledger, locks
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO, share_out
from core.workings import working
from guarantees.collateral.models import Holding
from market import sessions
from market.bonds.rules import PAR, amount_of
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
                CouponClaim.objects.bulk_create([*_claims_of_trades(coupon), *_claims_of_collateral(coupon)])


def _claims_of_trades(coupon: Coupon) -> Iterator[CouponClaim]:
    """Until the opening leg settles, the seller still has the bonds and collects the coupon itself."""
    opened = Leg.objects.filter(trade=OuterRef("trade"), kind=Leg.Kind.OPENING, status=Leg.Status.SETTLED)
    returns = Leg.objects.unfinished().filter(Exists(opened), kind=Leg.Kind.RETURN, trade__instrument=coupon.bond)
    trades = returns.filter(trade__date__lt=coupon.due_on).values("trade")
    for each in Fraction.objects.open().filter(trade__in=trades).select_related("account").order_by("id"):
        place = {"member_id": each.account.member_id, "account_id": each.account_id, "trade_id": each.trade_id}
        yield CouponClaim(coupon=coupon, nominal=-each.shares_received, **place)


def _claims_of_collateral(coupon: Coupon) -> Iterator[CouponClaim]:
    for each in Holding.objects.filter(instrument=coupon.bond, quantity__gt=0).order_by("id"):
        yield CouponClaim(coupon=coupon, member_id=each.member_id, account_id=each.account_id, nominal=each.quantity)


def _rounded_together(claims: list[CouponClaim]) -> list[list[CouponClaim]]:
    """The fractions of one side of a trade share one rounded coupon, so that both sides add up alike."""
    lots = defaultdict(list)
    for claim in claims:
        lots[(claim.trade_id, claim.nominal > 0) if claim.trade_id else claim.pk].append(claim)
    return list(lots.values())


def _charge(coupon: Coupon, on: date) -> None:
    """Charges whatever each claim lacks, so it is harmless twice."""
    claims = list(coupon.claims.select_related("trade").order_by("id"))
    bond = coupon.bond.bond
    if not (claims and bond):
        return
    unit, charges = unit_of(coupon.bond, coupon.due_on), []
    for lot in _rounded_together(claims):
        nominals = [abs(claim.nominal) for claim in lot]
        whole = amount_of(sum(nominals), bond.coupon, unit)
        for claim, part in zip(lot, share_out(whole, nominals), strict=True):
            right = part if claim.nominal > 0 else -part
            if right != claim.amount:
                charges.append(_charge_for(claim, right, _arithmetic(claim, bond.coupon / PAR, unit), on))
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
        concept=Charge.Concept.COUPON if claim.trade else Charge.Concept.COLLATERAL_COUPON,
        amount=right - claim.amount,
        facts=arithmetic | {"path": claim.trade.path if claim.trade else "/coupons/?show=all", "claim": claim.pk},
    )


def _from_the_issuer(charge: Charge) -> Transfer:
    """The issuer pays the clearing house, in whose name the pledged bonds stand."""
    ends = (ISSUER, HOUSE_DAILY) if charge.amount > 0 else (HOUSE_DAILY, ISSUER)
    return Transfer(f"coupon:{charge.pk}", PESO, *ends, abs(charge.amount))
