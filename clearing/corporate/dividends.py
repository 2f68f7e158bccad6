"""Whoever holds shares that it owes, or has borrowed, passes their dividend on (arts. 4.4.3.24, 4.4.3.25)."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from clearing.arrears.debts import settle_cash
from clearing.corporate import entitlements
from clearing.corporate.entitlements import due_of, parties_of
from clearing.corporate.models import Claim, CorporateAction, Entitlement
from clearing.financing.escrow import shares_source
from clearing.trades.models import Fraction, Record, Side
from core import clock, locks, transfers
from core.money import round_pesos
from core.refusals import Conflict
from core.transfers import Listener, Movement, Outcome
from core.workings import working
from market import sessions
from market.missing import no_price
from market.splits import previous_closes

SUBJECT = "dividend"
Status = Entitlement.Status


def claim_dividend(action: CorporateAction, _day: date) -> None:
    entitlements.find_entitlements(action)
    pay_pending(action)


def pay_pending(action: CorporateAction) -> None:
    for entitlement in action.entitlements.filter(status=Status.PENDING).order_by("id"):
        _pay(entitlement)


def _pay(entitlement: Entitlement) -> None:
    """Late shares' dividend is paid in cash even if it was declared in shares."""
    payer, receiver = parties_of(entitlement)
    shares = due_of(entitlement).shares
    if not (shares and isinstance(payer, Fraction) and isinstance(receiver, Fraction)):
        _pay_in_cash(entitlement)
        return
    ends = (shares_source(payer), shares_source(receiver))
    movement = Movement(SUBJECT, payer.trade_id, entitlement.action.instrument.symbol, *ends, shares)
    transfers.order(_reference(entitlement), SUBJECT, [movement], whole=True, entitlement=entitlement.pk)
    entitlement.status = Status.SENT
    entitlement.save(update_fields=["status"])


def expected_cash(entitlement: Entitlement) -> int:
    """What `_pay` would move in pesos, if a borrower has the shares that it owes."""
    goes_in_shares = not entitlement.delay_id and due_of(entitlement).shares
    return 0 if goes_in_shares else _in_cash(entitlement)[0]


def _reference(entitlement: Entitlement) -> str:
    return f"{SUBJECT}:{entitlement.action_id}:owed:{entitlement.pk}"


def _pay_in_cash(entitlement: Entitlement) -> None:
    entitlement.cash, arithmetic = _in_cash(entitlement)
    for party, sign in zip(parties_of(entitlement), (-1, 1), strict=True):
        settle_cash(f"{_reference(entitlement)}:{sign}", party, sign * entitlement.cash)
    _close(entitlement, arithmetic)


def _in_cash(entitlement: Entitlement) -> tuple[int, dict[str, Any]]:
    """A dividend in shares is paid at the last close (assumed; the depository would compute it)."""
    action, quantity = entitlement.action, entitlement.quantity
    if action.kind == action.Kind.CASH:
        return due_of(entitlement).cash, working("{:n} × {:$}", quantity, action.rate)
    if entitlement.reverses and not entitlement.reverses.shares:
        return entitlement.reverses.cash, working("{:$}", entitlement.reverses.cash)
    close = previous_closes(clock.today()).get(action.instrument_id)
    if close is None:
        raise no_price(action.instrument, sessions.calendar().add(clock.today(), -1), "4.4.3.24")
    terms = (quantity, entitlements.shares_a_share(action), close.price)
    return round_pesos(quantity * terms[1] * close.price), working("{:n} × {:n} × {:$}", *terms)


def _close(entitlement: Entitlement, arithmetic: dict[str, Any]) -> None:
    entitlement.status = Status.PAID
    entitlement.save(update_fields=["status", "cash", "shares"])
    for party, record, sign in zip(parties_of(entitlement), entitlement.records, (-1, 1), strict=True):
        entitlements.note(Record.Type.SETTLEMENT, entitlement, party)
        Claim.objects.create(
            action=entitlement.action,
            account=party.account,
            record_id=record,
            cash=sign * entitlement.cash,
            shares=sign * entitlement.shares,
            working=arithmetic | {"is_reversal": bool(entitlement.reverses_id)},
        )


def give_back(action: CorporateAction) -> None:
    """What was paid goes back the way it came, and what was not is no longer owed."""
    if action.entitlements.filter(status=Status.SENT).exists():
        raise Conflict("in_flight", _("The depository has not yet answered for its shares. Try again when it has."))
    for pending in action.entitlements.filter(status=Status.PENDING):
        for party in parties_of(pending):
            entitlements.note(Record.Type.ANNULMENT, pending, party)
    action.entitlements.filter(status=Status.PENDING).update(status=Status.WITHDRAWN)
    for paid in action.entitlements.filter(status=Status.PAID).order_by("id"):
        same = ("delay", "payer", "receiver", "payer_heir", "receiver_heir", "quantity")
        about = {name: getattr(paid, name) for name in same}
        entitlements.record_entitlement(Entitlement(action=action, reverses=paid, **about))
    pay_pending(action)


def _note_outcome(outcome: Outcome) -> None:
    """Shares that the borrower does not have are paid for."""
    locks.take(locks.Lock.BOOKS)
    entitlement = _entitlement_of(outcome)
    if any(outcome.moved):
        entitlement.shares = outcome.moved[0]
        _close(
            entitlement, working("{:n} × {:n}", entitlement.quantity, entitlements.shares_a_share(entitlement.action))
        )
    else:
        _pay_in_cash(entitlement)
    entitlements.publish_for_margin()


def _entitlement_of(outcome: Outcome) -> Entitlement:
    """An order from before entitlements were recorded names only its dividend and its loan."""
    if "entitlement" in outcome.context:
        return Entitlement.objects.get(pk=outcome.context["entitlement"])
    sides = Fraction.objects.open().filter(trade=outcome.ordered[0].item)
    borrower, lender = sides.get(side=Side.BUY), sides.get(side=Side.SELL)
    owed = Entitlement(action_id=outcome.context["action"], payer=borrower, receiver=lender, quantity=borrower.quantity)
    entitlements.record_entitlement(owed)
    return owed


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
