"""Whoever holds shares that it owes, or has borrowed, passes their dividend on (arts. 4.4.3.24, 4.4.3.25)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.arrears.debts import settle_cash
from clearing.corporate.models import Claim, CorporateAction
from clearing.delays.models import Delay
from clearing.financing.escrow import shares_source
from clearing.trades.fractions import open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record, Trade
from clearing.trades.product import codes_where
from core import audit, clock, locks, transfers
from core.money import round_pesos
from core.transfers import Listener, Movement, Outcome
from core.workings import working
from market import sessions
from market.instruments import latest_closes

SUBJECT = "dividend"


def claim_dividend(action: CorporateAction, _day: date) -> None:
    late = Delay.objects.open().filter(seller__instrument=action.instrument, seller__trade_date__lt=action.ex_date)
    in_delay = codes_where(lambda product: product.delay_passes_dividends)
    for delay in late.filter(seller__product__in=in_delay).with_parties().order_by("id"):
        _pay_in_cash(action, f"delay:{delay.pk}", (delay.seller, delay.buyer), delay.pending)
    returns = Leg.objects.filter(kind=Leg.Kind.RETURN, status__in=[Leg.Status.SCHEDULED, Leg.Status.FAILED])
    lent = codes_where(lambda product: product.buyer_passes_dividends)
    for loan in Trade.objects.filter(
        product__in=lent, instrument=action.instrument, legs__in=returns, date__lt=action.due_on
    ):
        borrower, lender = _parties(loan)
        if action.kind == action.Kind.CASH:
            _pay_in_cash(action, f"loan:{loan.pk}", (borrower, lender), borrower.quantity)
        elif shares := int(borrower.quantity * action.rate):
            movement = Movement(SUBJECT, loan.pk, loan.symbol, shares_source(borrower), shares_source(lender), shares)
            transfers.order(f"{SUBJECT}:{action.pk}:{loan.pk}", SUBJECT, [movement], whole=True, action=action.pk)


def _parties(loan: Trade) -> list[Fraction]:
    return sorted(open_fractions(loan), key=lambda fraction: fraction.side)


def _pay_in_cash(action: CorporateAction, name: str, parties: Sequence[Any], quantity: int) -> None:
    """A dividend in shares is paid at the last close (assumed; the depository would compute it)."""
    price, arithmetic = Decimal(1), working("{:n} × {:$}", quantity, action.rate)
    if action.kind == action.Kind.SHARES:
        price = latest_closes(sessions.calendar().add(clock.today(), -1))[action.instrument_id].price
        arithmetic = working("{:n} × {:n} × {:$}", quantity, action.rate, price)
    cash = round_pesos(quantity * action.rate * price)
    for party, sign in zip(parties, (-1, 1), strict=True):
        settle_cash(f"{SUBJECT}:{action.pk}:{name}:{sign}", party, sign * cash)
        _record(action, party, sign * cash, 0, arithmetic)


def _record(action: CorporateAction, party: Any, cash: int, shares: int, arithmetic: dict[str, Any]) -> None:
    about = {"trade": party.trade, "side": party.side} if isinstance(party, Fraction) else {"instruction": party}
    opened, _closed = (
        Record.objects.create(type=kind, at=clock.now(), actor=audit.SYSTEM, note=str(action), **about)
        for kind in (Record.Type.DIVIDEND, Record.Type.SETTLEMENT)
    )
    Claim.objects.create(
        action=action, account=party.account, record=opened, cash=cash, shares=shares, working=arithmetic
    )


def _note_outcome(outcome: Outcome) -> None:
    """Shares that the borrower does not have are paid for."""
    locks.take(locks.Lock.BOOKS)
    action, loan = (
        CorporateAction.objects.get(pk=outcome.context["action"]),
        Trade.objects.get(pk=outcome.ordered[0].item),
    )
    parties = _parties(loan)
    if not any(outcome.moved):
        _pay_in_cash(action, f"loan:{loan.pk}", parties, parties[0].quantity)
        return
    for party, sign in zip(parties, (-1, 1), strict=True):
        _record(action, party, 0, sign * outcome.moved[0], working("{:n} × {:n}", party.quantity, action.rate))


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
