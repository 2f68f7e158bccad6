"""The end of a contract: the prices at which it ends, and the delivery of shares (arts. 2.4.4.2, 2.4.4.19–20)."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.segments import segment_of
from clearing.acceptance.intake import register_accepted
from clearing.delays.rules import pairs
from clearing.trades.fractions import change_positions, replace_fractions
from clearing.trades.models import Fraction, Record, Trade
from clearing.trades.product import netted_product
from clearing.trades.rules import Report
from core import audit, clock
from core.incidents.setbacks import Remedy, Setback, words
from core.refusals import Refusal
from guarantees.basis import Basis
from market import sessions
from market.door.closes import TRM
from market.missing import no_price
from market.models import Instrument

DOLLAR_GROUP = "USD"


def final_price(basis: Basis, instrument: int) -> Decimal:
    """A stale close will do for a day's variation, which the next corrects, but not for the last."""
    if instrument not in basis.closes or basis.closes[instrument].day < basis.day:
        raise no_price(basis.instruments[instrument], basis.day, "2.4.4.2")
    return basis.prices[instrument]


def _no_price(symbol: str) -> Refusal:
    text = words(gettext_noop("An expiry needs today's closing price of %(symbol)s."), symbol=symbol)
    return Setback(
        "no_price", text, "2.4.4.2", remedy=Remedy(_("List the underlying"), "/admin/market/instrument/add/")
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
    price = None if contract.is_option or contract.is_by_rate else final_price(basis, contract.pk)
    fractions = list(Fraction.objects.open().filter(trade__instrument=contract).select_related("trade"))
    change_positions(fractions, -1)
    _record(Record.Type.EXPIRY, sorted({each.trade_id for each in fractions}), contract)
    if contract.is_deliverable:
        _open_cash_trades(basis, contract, nets, price)


def deliver_again(basis: Basis, contract: Instrument, nets: Mapping[int, int]) -> None:
    """Annuls the cash trades of its delivery, and opens them at its corrected price."""
    opened = Record.objects.filter(type=Record.Type.CHANGE_OF_SEGMENT, note=contract.symbol).values("trade")
    for trade in Trade.objects.filter(pk__in=opened, status=Trade.Status.ACCEPTED):
        record = Record.objects.create(
            type=Record.Type.ANNULMENT, at=clock.now(), actor=audit.SYSTEM, trade=trade, note=contract.symbol
        )
        fractions = list(trade.fractions.filter(closed_by=None))
        for fraction in fractions:
            fraction.closed_by = record
        replace_fractions(fractions, [])
        trade.status = Trade.Status.ANNULLED
        trade.save(update_fields=["status"])
    _open_cash_trades(basis, contract, nets, final_price(basis, contract.pk))


def _moment_of_delivery(basis: Basis) -> datetime:
    """That of its own close, so that it settles on time, unless its settlement date has come meanwhile."""
    now = clock.now()
    if now.date() > basis.next_day:
        return now
    return min(now, sessions.closing_of(sessions.Session.CLOSE, basis.day))


def _open_cash_trades(basis: Basis, contract: Instrument, nets: Mapping[int, int], price: Decimal | None) -> None:
    accounts = Account.objects.select_related("member", "cash_account__member").in_bulk(nets)
    sellers = [accounts[pk] for pk, net in nets.items() if net < 0]
    buyers = [accounts[pk] for pk, net in nets.items() if net > 0]
    share, now = basis.instruments[basis.derivatives.underlyings[contract.group]], _moment_of_delivery(basis)
    prefix = f"CRCC-L{contract.pk}-"
    taken = set(Trade.objects.filter(trade__startswith=prefix).values_list("trade", flat=True))  # by any sender
    free_names = (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
    reports: list[Report] = []
    for seller, buyer, quantity in pairs([-nets[each.pk] for each in sellers], [nets[each.pk] for each in buyers]):
        name = next(free_names)
        terms = (netted_product().code, share.symbol, int(quantity * contract.size), price)
        parties = (*_cash_side(buyers[buyer]), *_cash_side(sellers[seller]))
        reports.append(Report(name, now.date(), now.time(), *terms, *parties))
    # One that was suspended since takes no new trade, but this is an obligation that its holder already had.
    linked = [each.cash_account for each in accounts.values() if each.cash_account]
    register_accepted(reports, [each for each in linked if each.status != Account.Status.CLOSED], now)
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
