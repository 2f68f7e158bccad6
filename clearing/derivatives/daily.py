"""At the close: variation and premiums (art. 2.4.2.1), then expiry and exercise (arts. 2.4.4.2, 2.4.5.1)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Position
from accounts.positions.book import mark_changed
from clearing.charges.models import Charge
from clearing.derivatives.expiry import exercised_against, expire, final_price
from clearing.derivatives.markings import Marking
from clearing.derivatives.ois import coupons_due
from clearing.derivatives.rules import payoff
from clearing.trades.product import codes_where
from clearing.trades.residual import move_daily_to_residual
from core import locks
from core.incidents.units import Units
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from guarantees.books.setting_aside import require_in_range
from guarantees.derivatives.book import gain_to_date
from guarantees.models import PaidToDate
from market.missing import enter_price, no_price
from market.models import Instrument

Concept = Charge.Concept


class Stake(NamedTuple):
    """An account's part in one contract. One that has given its position up may still have been `paid`."""

    member: int
    net: int = 0
    cost: int = 0
    paid: int = 0
    is_held: bool = False


def settle_derivatives(day: date) -> dict[str, int]:
    """An account gets its gain to date less what it has had, so a transfer moves a trade's whole result with it."""
    locks.take(locks.Lock.BOOKS)
    basis = Basis(day, closing=True)
    if not basis.derivatives.contracts:
        return {}
    counts: Counter[str] = Counter(charges=0, expired=0)
    with Units("derivatives", day) as units:
        if not units.is_retry:
            move_daily_to_residual(day, Account.Book.DERIVATIVES)
        waiting = [pk for pk, each in basis.derivatives.contracts.items() if each.symbol in units.left]
        for pk, stakes in sorted(_stakes(waiting if units.is_retry else None).items()):
            contract = basis.instruments[pk]
            failed_on = units.failed_on(contract.symbol)
            if failed_on and contract.last_day(basis.calendar) <= failed_on < day:
                continue  # its expiry waits for its own day's price
            work = partial(_settle_contract, basis, contract, stakes, counts)
            units.do(contract.symbol, work, amount=_open_interest(stakes), remedy=enter_price(contract, day))
    return dict(counts)


def _stakes(contracts: Sequence[int] | None) -> dict[int, dict[int, Stake]]:
    """By contract and account."""
    which = Q() if contracts is None else Q(instrument__in=contracts)
    products = codes_where(lambda product: product.book == Account.Book.DERIVATIVES)
    positions = Position.objects.filter(which, product__in=products).values_list(
        "instrument", "account", "account__member"
    )
    sums = positions.annotate(net=Sum(F("bought") - F("sold")), cost=Sum(F("buy_amount") - F("sell_amount")))
    stakes: dict[int, dict[int, Stake]] = defaultdict(dict)
    for contract, account, member, net, cost in sums:
        stakes[contract][account] = Stake(member, net, cost, is_held=True)
    paid = PaidToDate.objects.filter(which).values_list("instrument", "account", "account__member", "amount")
    for contract, account, member, amount in paid:
        stakes[contract][account] = stakes[contract].get(account, Stake(member))._replace(paid=amount)
    return stakes


def _open_interest(stakes: Mapping[int, Stake]) -> int:
    """What the buyers' contracts cost them."""
    return sum(stake.cost for stake in stakes.values() if stake.net > 0)


def _settle_contract(basis: Basis, contract: Instrument, stakes: Mapping[int, Stake], counts: Counter[str]) -> None:
    """Both sides or neither, so that the clearing house stays flat."""
    nets = {account: stake.net for account, stake in sorted(stakes.items()) if stake.is_held}
    ends = bool(nets) and contract.last_day(basis.calendar) <= basis.day
    if (contract.kind == Instrument.Kind.FORWARD or contract.is_by_rate) and not ends:
        return
    if contract.is_by_rate:
        _settle_by_rate(basis, contract, nets, counts)
        return
    if ends or (nets and not contract.is_option):
        _mark(basis, contract, nets, is_final=ends)
    charges, now_paid = [], []
    for account, stake in sorted(stakes.items()):
        place = {"computed_on": basis.day, "member_id": stake.member, "account_id": account}
        gain = gain_to_date(basis.terms.derivatives, contract.pk, stake.net, stake.cost)
        concept, facts = _explained(basis, contract, stake)
        charges.append(Charge(concept=concept, amount=gain - stake.paid, facts=facts, **place))
        if stake.is_held and not ends:
            now_paid.append(PaidToDate(account_id=account, instrument=contract, amount=gain))
        elif contract.is_option and ends:
            amount, facts = _exercise(basis, contract, stake.net)
            charges.append(Charge(concept=Concept.EXERCISE, amount=amount, facts=facts, **place))
    require_in_range(*(abs(each.amount) for each in charges))
    Charge.objects.bulk_create((each for each in charges if each.amount), batch_size=5_000)
    PaidToDate.objects.filter(instrument=contract).delete()
    PaidToDate.objects.bulk_create(now_paid, batch_size=5_000)
    mark_changed(stakes)
    if ends:
        expire(basis, contract, nets)
    counts.update(charges=len(charges), expired=int(ends))


def _settle_by_rate(basis: Basis, contract: Instrument, nets: Mapping[int, int], counts: Counter[str]) -> None:
    charges = coupons_due(basis, contract, on=basis.day)
    require_in_range(*(abs(each.amount) for each in charges))
    Charge.objects.bulk_create(charges, batch_size=5_000)
    expire(basis, contract, nets)
    counts.update(charges=len(charges), expired=1)


def _mark(basis: Basis, contract: Instrument, nets: Mapping[int, int], *, is_final: bool) -> None:
    priced_by = exercised_against(basis, contract) if contract.is_option else contract.pk
    if priced_by not in basis.prices:
        raise no_price(basis.instruments[priced_by], basis.day)
    Marking.objects.create(
        business_date=basis.day,
        contract=contract,
        priced_by_id=priced_by,
        price=final_price(basis, priced_by) if is_final else basis.prices[priced_by],
        size=contract.size,
        is_final=is_final,
        nets=[[account, int(net)] for account, net in nets.items() if net],
    )


def _explained(basis: Basis, contract: Instrument, stake: Stake) -> tuple[str, dict[str, Any]]:
    if contract.is_option:
        return Concept.PREMIUM, working(f"{contract}: −({{:$}}) − ({{:$}})", stake.cost, stake.paid)
    concept = Concept.EXPIRY if contract.kind == Instrument.Kind.FORWARD else Concept.VARIATION
    terms = (stake.net, contract.size, basis.prices[contract.pk], stake.cost + stake.paid)
    return concept, working(f"{contract}: {{:n}} × {{:n}} × {{:$}} − ({{:$}})", *terms)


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
