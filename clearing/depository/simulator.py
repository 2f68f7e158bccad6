"""A simulated depository and payment system. No real share or peso moves."""

from core import transfers
from core.messages import Message


def execute_order(order: Message) -> None:
    transfers.confirm(order, [movement.amount for movement in transfers.movements_of(order)])


def take_note(_notice: Message) -> None:
    """Stands in for the exchange and the depository, which a notice needs no answer from."""
