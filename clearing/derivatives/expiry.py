"""The end of a contract: the prices at which it ends, and the delivery of shares (arts. 2.4.4.2, 2.4.4.19–20)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.segments import segment_of
from clearing.acceptance.intake import register_accepted
from clearing.delays.rules import pairs
from clearing.trades.fractions import change_positions
from clearing.trades.models import Fraction, Record, Trade
from clearing.trades.product import netted_product
from clearing.trades.rules import Report
from core import audit, clock
from core.refusals import Refusal
from guarantees.basis import Basis
from market.imports.prices import TRM
from market.models import Instrument

DOLLAR_GROUP = "USD"


def final_price(basis: Basis, instrument: int) -> Decimal:
    """A stale close will do for a day's variation, which the next corrects, but not for the last."""
    if instrument not in basis.closes or basis.closes[instrument].day < basis.day:
        raise _no_price(basis.instruments[instrument].symbol)
    return basis.prices[instrument]


def _no_price(symbol: str) -> Refusal:
    return Refusal(
        "no_price", _("An expiry needs today's closing price of %(symbol)s.") % {"symbol": symbol}, "2.4.4.2"
    )


def exercised_against(basis: Basis, option: Instrument) -> int:
    """Its underlying. Where that is not listed at all, the group's next future stands in (our reading)."""
    derivatives = basis.derivatives
    if option.group in derivatives.underlyings:
        return derivatives.underlyings[option.group]
    is_on_the_dollar = option.group == DOLLAR_GROUP
    if is_on_the_dollar and (rate := next((pk for pk, each in basis.instruments.items() if each.symbol == TRM), None)):
        return rate
    futures = [each for each in derivatives.contracts.values() if each.group == option.group and not each.is_option]
    if later := [each for each in futures if _expiry(each) >= _expiry(option)]:
        return min(later, key=_expiry).pk
    terms = derivatives.groups.get(option.group)
    raise _no_price(TRM if is_on_the_dollar else (terms and terms.underlying) or option.group)


def _expiry(contract: Instrument) -> date:
    return contract.expiry or date.max


def expire(basis: Basis, contract: Instrument, nets: Mapping[int, int]) -> None:
    """Ends every position in it. `nets` are those of each account."""
    price = None if contract.is_option else final_price(basis, contract.pk)
    fractions = list(Fraction.objects.open().filter(trade__instrument=contract).select_related("trade"))
    change_positions(fractions, -1)
    _record(Record.Type.EXPIRY, sorted({each.trade_id for each in fractions}), contract)
    if contract.is_deliverable:
        _open_cash_trades(basis, contract, nets, price)


def _open_cash_trades(basis: Basis, contract: Instrument, nets: Mapping[int, int], price: Decimal | None) -> None:
    accounts = Account.objects.select_related("member", "cash_account__member").in_bulk(nets)
    sellers = [accounts[pk] for pk, net in nets.items() if net < 0]
    buyers = [accounts[pk] for pk, net in nets.items() if net > 0]
    share, now = basis.instruments[basis.derivatives.underlyings[contract.group]], clock.now()
    reports: list[Report] = []
    for seller, buyer, quantity in pairs([-nets[each.pk] for each in sellers], [nets[each.pk] for each in buyers]):
        name = f"CRCC-L{contract.pk}-{len(reports) + 1}"
        terms = (netted_product().code, share.symbol, int(quantity * contract.size), price)
        parties = (*_cash_side(buyers[buyer]), *_cash_side(sellers[seller]))
        reports.append(Report(name, now.date(), now.time(), *terms, *parties))
    # One that was suspended since takes no new trade, but this is an obligation that its holder already had.
    linked = [each.cash_account for each in accounts.values() if each.cash_account]
    register_accepted(reports, [each for each in linked if each.status != Account.Status.CLOSED])
    opened = Trade.objects.filter(trade__in=[each.trade for each in reports])
    _record(Record.Type.CHANGE_OF_SEGMENT, list(opened.values_list("pk", flat=True)), contract)


def _cash_side(account: Account) -> tuple[str, str]:
    """An own account that names no cash account uses the member's (art. 2.3.1.1)."""
    usual = segment_of(account.book).linked_cash_account if account.kind == Account.Kind.OWN else None
    return account.member.code, account.cash_account.code if account.cash_account else usual or ""


def _record(kind: str, trades: list[int], contract: Instrument) -> None:
    now = clock.now()
    Record.objects.bulk_create(
        Record(type=kind, at=now, actor=audit.SYSTEM, trade_id=pk, note=contract.symbol) for pk in trades
    )
