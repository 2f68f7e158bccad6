"""The port to the depository and payment system: we order transfers, and book what they confirm."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Concat

from core import clock, ledger, messages
from core.ledger import Transfer
from core.messages import Message

ORDER = "transfer_order"
CONFIRMATION = "transfer_confirmation"
UNKNOWN = "?"  # in place of the asset that was lacking, where no answer came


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
    short: Sequence[str] = ()  # the assets that were lacking

    def moved_by_item(self, subject: str) -> dict[int, int]:
        totals: dict[int, int] = {}
        for movement, amount in zip(self.ordered, self.moved, strict=True):
            if movement.subject == subject and amount:
                totals[movement.item] = totals.get(movement.item, 0) + amount
        return totals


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


def confirm(sent: Message, moved: Sequence[int], short: Sequence[str] = ()) -> None:
    """An adapter's answer to an order: how much of each movement took place."""
    body = {"order": sent.reference, "moved": list(moved), **({"short": sorted(set(short))} if short else {})}
    messages.receive(f"{sent.reference}:reply", CONFIRMATION, body)


def unanswered(purposes: Sequence[str] = ()) -> int:
    """How many orders, of those purposes or of any, have no booked answer."""
    return unanswered_orders(purposes).count()


def unanswered_orders(purposes: Sequence[str] = ()) -> QuerySet[Message]:
    answers = Message.objects.filter(reference=Concat(OuterRef("reference"), Value(":reply")), handled_at__isnull=False)
    orders = Message.objects.filter(kind=ORDER)
    return (orders.filter(body__purpose__in=purposes) if purposes else orders).exclude(Exists(answers))


def expect_all(outcome: Outcome) -> None:
    if outcome.moved != [movement.amount for movement in outcome.ordered]:
        raise ValueError("The depository did not move what the clearing house holds")


def book_confirmation(listeners: Mapping[str, Listener], confirmation: Message) -> None:
    sent = Message.objects.get(reference=confirmation.body["order"], kind=ORDER)
    outcome = Outcome(
        sent.body["context"], movements_of(sent), confirmation.body["moved"], confirmation.body.get("short", ())
    )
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
