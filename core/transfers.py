"""The port to the depository and payment system: we order transfers, and book what they confirm."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from core import clock, ledger, messages
from core.ledger import Transfer
from core.messages import Message

ORDER = "transfer_order"
CONFIRMATION = "transfer_confirmation"


class Movement(NamedTuple):
    """One transfer to order, for the row `item` of the table that `subject` names."""

    subject: str
    item: int
    asset: str
    source: str
    target: str
    amount: int


class Outcome(NamedTuple):
    context: dict[str, Any]
    ordered: list[Movement]
    moved: list[int]

    def moved_by_item(self, subject: str) -> dict[int, int]:
        pairs = zip(self.ordered, self.moved, strict=True)
        return {movement.item: amount for movement, amount in pairs if movement.subject == subject and amount}


Listener = Callable[[Outcome], None]


def ledger_prefix(subject: str, item: int) -> str:
    return f"{subject}:{item}:"


def order(reference: str, purpose: str, movements: Sequence[Movement], **context: Any) -> None:
    """`purpose` names the listener that hears the outcome, and `context` is handed back to it.

    With `whole` in it, each movement takes place entirely or not at all; with `together`, all of them or none.
    """
    body = {"date": str(clock.today()), "purpose": purpose, "context": context, "movements": [*map(list, movements)]}
    messages.send(reference, ORDER, body)


def movements_of(sent: Message) -> list[Movement]:
    return [Movement(*movement) for movement in sent.body["movements"]]


def confirm(sent: Message, moved: Sequence[int]) -> None:
    """An adapter's answer to an order: how much of each movement took place."""
    messages.receive(f"{sent.reference}:reply", CONFIRMATION, {"order": sent.reference, "moved": list(moved)})


def book_confirmation(listeners: Mapping[str, Listener], confirmation: Message) -> None:
    sent = Message.objects.get(reference=confirmation.body["order"], kind=ORDER)
    outcome = Outcome(sent.body["context"], movements_of(sent), confirmation.body["moved"])
    pairs = list(zip(outcome.ordered, outcome.moved, strict=True))
    whole = outcome.context.get("whole")
    if not all(amount in (0, each.amount) if whole else 0 <= amount <= each.amount for each, amount in pairs):
        raise ValueError(f"{confirmation} confirms what was not ordered")
    if outcome.context.get("together") and any(outcome.moved) != all(outcome.moved):
        raise ValueError(f"{confirmation} confirms part of an order that cannot be split")
    ledger.post(
        Transfer(
            f"{ledger_prefix(each.subject, each.item)}{sent.pk}.{line}", each.asset, each.source, each.target, amount
        )
        for line, (each, amount) in enumerate(pairs, 1)
        if amount
    )
    listeners[sent.body["purpose"]](outcome)
