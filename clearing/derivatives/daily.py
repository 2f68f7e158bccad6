"""At the close: variation and premiums (art. 2.4.2.1), then expiry and exercise (arts. 2.4.4.2, 2.4.5.1)."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet, Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Position
from accounts.positions.book import mark_changed
from clearing.charges.models import Charge
from clearing.derivatives.expiry import exercised_against, expire, final_price
from clearing.derivatives.rules import payoff
from clearing.trades.product import codes_where
from clearing.trades.residual import move_daily_to_residual
from core import locks
from core.database import in_array
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from guarantees.derivatives.book import gain_to_date
from guarantees.models import PaidToDate
from market.models import Instrument

Concept = Charge.Concept


def settle_derivatives(day: date) -> dict[str, int]:
    """An account gets its gain to date less what it has had, so a transfer moves a trade's whole result with it."""
    locks.take(locks.Lock.BOOKS)
    basis = Basis(day, closing=True)
    if not basis.derivatives.contracts:
        return {}
    move_daily_to_residual(day, Account.Book.DERIVATIVES)
    products = codes_where(lambda product: product.book == Account.Book.DERIVATIVES)
    positions = Position.objects.filter(product__in=products).values_list("account", "instrument")
    sums = positions.annotate(net=Sum(F("bought") - F("sold")), cost=Sum(F("buy_amount") - F("sell_amount")))
    held = {(account, contract): (net, cost) for account, contract, net, cost in sums}
    paid = Counter({(each.account_id, each.instrument_id): each.amount for each in PaidToDate.objects.all()})
    members = dict(
        Account.objects.filter(pk__in=in_array({key[0] for key in (*held, *paid)})).values_list("id", "member")
    )
    expired = {pk for _account, pk in held if basis.instruments[pk].last_day(basis.calendar) <= day}
    charges, now_paid = [], []
    for key in sorted({*held, *paid}):
        (account, pk), (net, cost) = key, held.get(key, (0, 0))
        contract, place = (
            basis.instruments[pk],
            {"computed_on": day, "member_id": members[account], "account_id": account},
        )
        if contract.kind == Instrument.Kind.FORWARD and pk not in expired:
            continue
        gain = gain_to_date(basis.terms.derivatives, pk, net, cost)
        if contract.is_option:
            concept, facts = Concept.PREMIUM, working(f"{contract}: −({{:$}}) − ({{:$}})", cost, paid[key])
        else:
            concept = Concept.EXPIRY if contract.kind == Instrument.Kind.FORWARD else Concept.VARIATION
            facts = working(
                f"{contract}: {{:n}} × {{:n}} × {{:$}} − ({{:$}})",
                net,
                contract.size,
                basis.prices[pk],
                cost + paid[key],
            )
        charges.append(Charge(concept=concept, amount=gain - paid[key], facts=facts, **place))
        if pk not in expired and key in held:
            now_paid.append(PaidToDate(account_id=account, instrument_id=pk, amount=gain))
        elif contract.is_option and pk in expired:
            amount, facts = _exercise(basis, contract, net)
            charges.append(Charge(concept=Concept.EXERCISE, amount=amount, facts=facts, **place))
    Charge.objects.bulk_create((each for each in charges if each.amount), batch_size=5_000)
    PaidToDate.objects.all().delete()
    PaidToDate.objects.bulk_create(now_paid, batch_size=5_000)
    mark_changed(members)
    for pk in sorted(expired):
        expire(
            basis, basis.instruments[pk], {key[0]: net for key, (net, _cost) in sorted(held.items()) if key[1] == pk}
        )
    return {"charges": len(charges), "expired": len(expired)}


def results_left(accounts: QuerySet[Account]) -> str:
    """An account that has given a trade up, or had it annulled, is square only after the next close."""
    is_left = PaidToDate.objects.filter(account__in=accounts).exclude(amount=0).exists()
    return _("A derivative's result is still to be settled at the close.") if is_left else ""


def _exercise(basis: Basis, option: Instrument, net: int) -> tuple[int, dict[str, Any]]:
    """What `net` contracts receive, and its arithmetic."""
    underlying, strike = exercised_against(basis, option), option.strike or Decimal(0)
    close, is_call = final_price(basis, underlying), option.kind == Instrument.Kind.CALL
    amount = round_pesos(net * option.size * payoff(is_call=is_call, strike=strike, underlying=close))
    named_close = f"{basis.instruments[underlying]} {{2:$}}"
    difference = f"{named_close} − {{3:$}}" if is_call else f"{{3:$}} − {named_close}"
    return amount, working(f"{option}: {{0:n}} × {{1:n}} × ({difference})", net, option.size, close, strike)
