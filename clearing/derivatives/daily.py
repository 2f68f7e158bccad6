"""At the close: variation and premiums (art. 2.4.2.1), then expiry and exercise (arts. 2.4.4.2, 2.4.5.1)."""

from collections import Counter
from datetime import date
from decimal import Decimal

from django.db.models import F, Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Position
from accounts.positions.book import mark_changed
from clearing.acceptance.intake import register_accepted
from clearing.charges.models import Charge
from clearing.delays.rules import pairs
from clearing.trades.fractions import change_positions
from clearing.trades.models import Fraction, Record, Trade
from clearing.trades.product import codes_where, netted_product
from clearing.trades.residual import move_daily_to_residual
from clearing.trades.rules import Report
from core import audit, clock, locks
from core.database import in_array
from core.money import round_pesos
from core.refusals import Refusal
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
    expired = {pk for _account, pk in held if _expiry(basis.instruments[pk]) <= day}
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
            payoff = _payoff(basis, contract)
            facts = working(f"{contract}: {{:n}} × {{:n}} × {{:$}}", net, contract.size, payoff)
            charges.append(
                Charge(concept=Concept.EXERCISE, amount=round_pesos(net * contract.size * payoff), facts=facts, **place)
            )
    Charge.objects.bulk_create((each for each in charges if each.amount), batch_size=5_000)
    PaidToDate.objects.all().delete()
    PaidToDate.objects.bulk_create(now_paid, batch_size=5_000)
    mark_changed(members)
    for pk in sorted(expired):
        _expire(
            basis, basis.instruments[pk], {key[0]: net for key, (net, _cost) in sorted(held.items()) if key[1] == pk}
        )
    return {"charges": len(charges), "expired": len(expired)}


def _expiry(contract: Instrument) -> date:
    return contract.expiry or date.max


def _final_price(basis: Basis, instrument: int) -> Decimal:
    """A stale close will do for a day's variation, which the next corrects, but not for the last."""
    if instrument not in basis.closes or basis.closes[instrument].day < basis.day:
        message = _("An expiry needs today's closing price of %(symbol)s.")
        raise Refusal("no_price", message % {"symbol": basis.instruments[instrument]}, "2.4.4.2")
    return basis.prices[instrument]


def _payoff(basis: Basis, option: Instrument) -> Decimal:
    underlying = basis.derivatives.underlyings.get(option.group)
    if underlying is None:  # the future that expires next stands in, as it does for the margin
        live = [
            each for each in basis.derivatives.contracts.values() if each.group == option.group and not each.is_option
        ]
        underlying = min((each for each in live if _expiry(each) >= _expiry(option)), key=_expiry, default=option).pk
    difference = _final_price(basis, underlying) - (option.strike or 0)
    return max(Decimal(0), difference if option.kind == Instrument.Kind.CALL else -difference)


def _expire(basis: Basis, contract: Instrument, nets: dict[int, int]) -> None:
    price = None if contract.is_option else _final_price(basis, contract.pk)
    fractions = list(Fraction.objects.open().filter(trade__instrument=contract).select_related("trade"))
    change_positions(fractions, -1)
    _record(Record.Type.EXPIRY, sorted({each.trade_id for each in fractions}), contract)
    if not contract.is_deliverable:
        return
    accounts = Account.objects.select_related("member", "cash_account").in_bulk(nets)
    sellers, buyers = ([accounts[pk] for pk, net in nets.items() if net * sign > 0] for sign in (-1, 1))
    share, now = basis.instruments[basis.derivatives.underlyings[contract.group]], clock.now()
    reports: list[Report] = []
    for seller, buyer, quantity in pairs([-nets[each.pk] for each in sellers], [nets[each.pk] for each in buyers]):
        name, parties = (
            f"CRCC-L{contract.pk}-{len(reports) + 1}",
            (*_cash_side(buyers[buyer]), *_cash_side(sellers[seller])),
        )
        reports.append(
            Report(
                name,
                now.date(),
                now.time(),
                netted_product().code,
                share.symbol,
                int(quantity * contract.size),
                price,
                *parties,
            )
        )
    register_accepted(reports)
    opened = Trade.objects.filter(trade__in=[each.trade for each in reports])
    _record(Record.Type.CHANGE_OF_SEGMENT, list(opened.values_list("pk", flat=True)), contract)


def _cash_side(account: Account) -> tuple[str, str]:
    return account.member.code, account.cash_account.code if account.cash_account else ""


def _record(kind: str, trades: list[int], contract: Instrument) -> None:
    now = clock.now()
    Record.objects.bulk_create(
        Record(type=kind, at=now, actor=audit.SYSTEM, trade_id=pk, note=contract.symbol) for pk in trades
    )
