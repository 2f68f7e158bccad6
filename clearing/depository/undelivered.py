"""What the clearing house sends, and does not arrive, is held for its receiver and sent again (our reading).

The receiver's instruction, payment or release goes on as settled, so that one closed account holds back no one else.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Agent, Member
from clearing.depository import suspense
from clearing.depository.models import Overdue, Undelivered
from clearing.depository.sese import owner_of
from clearing.depository.suspense import SCOPE, UNDELIVERED
from clearing.depository.wires import is_collateral, is_the_house, safekeeping_account, suspense_of
from core import audit, clock, formats, ledger, locks, transfers
from core.access import Right
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.ledger import Transfer
from core.messages import Message
from core.money import PESO
from core.notifications import notify, users_with
from core.transfers import Listener, Movement, Outcome
from market import sessions
from market.parameters import Parameters

LIST_PATH = "/admin/clearing/undelivered/"


def book_confirmation(listeners: Mapping[str, Listener], confirmation: Message) -> None:
    holding = {purpose: partial(_hold_and_tell, confirmation, each) for purpose, each in listeners.items()}
    transfers.book_confirmation({**holding, UNDELIVERED: _note_attempt}, confirmation)


def _hold_and_tell(confirmation: Message, listener: Listener, outcome: Outcome) -> None:
    moved = list(outcome.moved)
    missing = [line for line, each in enumerate(outcome.ordered, 1) if moved[line - 1] < each.amount]
    if missing and not outcome.context.get("together"):
        order = Message.objects.get(reference=confirmation.body["order"])
        for line in missing:
            movement = outcome.ordered[line - 1]
            if _is_held(order, line, movement):
                _hold(order, line, movement._replace(amount=movement.amount - moved[line - 1]))
                moved[line - 1] = movement.amount
    listener(outcome._replace(moved=moved))


def _is_held(order: Message, line: int, movement: Movement) -> bool:
    """A release that is refused stays collateral. One that may have left must not count as collateral again."""
    if is_collateral(movement.source):
        return Overdue.objects.filter(order=order, line=line).exists()
    return is_the_house(movement.source)


def _hold(order: Message, line: int, movement: Movement) -> None:
    locks.take(locks.Lock.BOOKS)
    key = f"{transfers.ledger_prefix(movement.subject, movement.item)}{order.pk}.{line}:held"
    kept = suspense_of(movement.source)
    ledger.post([Transfer(key, movement.asset, movement.source, kept, movement.amount)])
    held = owe(suspense.obligation_of(order, line, movement), [movement._replace(source=kept)], _next_try())
    _announce(held)


def owe(obligation: str, movements: Sequence[Movement], first_try: datetime) -> Undelivered:
    return Undelivered.objects.create(
        obligation=obligation, movements=[*map(list, movements)], since=clock.now(), next_try=first_try
    )


def _next_try() -> datetime:
    return clock.now() + timedelta(minutes=int(Parameters(clock.today())["retry_minutes"]))


def _announce(held: Undelivered) -> None:
    first = held.left[0]
    account = safekeeping_account(first.target)
    facts = {"quantity": formats.number(first.amount), "asset": first.asset, "account": account}
    text = gettext_noop("%(quantity)s %(asset)s did not reach %(account)s. They are held for it, and sent again.")
    remedy = Remedy(_("Have the account checked"), f"{LIST_PATH}{held.pk}/change/")
    amount = first.amount if first.asset == PESO else None
    open_incident(SCOPE, str(held), Setback("undelivered", words(text, **facts), remedy=remedy, amount=amount))
    code = owner_of(account)
    firm = Member.objects.filter(code=code).first() or Agent.objects.filter(code=code).first()
    if firm:
        notify(users_with(Right.READ_BOOKS, firm), text, "/instructions/", **facts)
    audit.record(None, "delivery.held", held, code if firm else "", **facts)


def send_again(now: datetime) -> int:
    """The caller holds `Lock.BOOKS`."""
    waiting = list(Undelivered.objects.filter(next_try__isnull=False).order_by("id"))
    if not waiting:
        return 0
    overdue = {each.obligation: each for each in suspense.unresolved()}
    is_open = sessions.is_open(sessions.Session.DEPOSITS, now)
    sent = 0
    for held in waiting:
        earlier = overdue.get(held.obligation)
        is_due = is_open and held.next_try is not None and held.next_try <= now
        if earlier.arrived if earlier else is_due:
            _send(held)
            sent += 1
    return sent


def _send(held: Undelivered) -> None:
    held.attempts, held.next_try = held.attempts + 1, None
    held.save(update_fields=["attempts", "next_try"])
    movements = [each._replace(subject=UNDELIVERED) for each in held.left]
    linked = {"whole": True, "together": True} if len(movements) > 1 else {}
    transfers.order(f"{held}:{held.attempts}", UNDELIVERED, movements, obligation=held.obligation, **linked)


def _note_attempt(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    held = Undelivered.objects.get(obligation=outcome.context["obligation"])
    pairs = zip(held.left, outcome.moved, strict=True)
    held.movements = [list(each._replace(amount=each.amount - moved)) for each, moved in pairs if moved < each.amount]
    if held.movements:
        held.next_try = _next_try()
        if held.attempts == 1 and not held.obligation.startswith(UNDELIVERED):
            _announce(held)
    else:
        held.delivered_at = clock.now()
        close_incident(SCOPE, str(held))
        audit.record(None, "delivery.arrived", held)
    held.save(update_fields=["movements", "next_try", "delivered_at"])
