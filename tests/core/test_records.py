import pytest
from django.db import DatabaseError, transaction

from clearing.models import Fraction, Instruction, Record, Trade
from core import ledger, messages, transfers
from core.ledger import Transfer
from core.models import AuditRecord, Entry, Message
from tests.house import FRIDAY, refused


def test_the_database_refuses_to_rewrite_history(house):
    house.trade()
    house.go(FRIDAY, "20:00")
    for model, change in (
        (Entry, {"amount": 1}),
        (AuditRecord, {"actor": "x"}),
        (Trade, {"price": 1}),
        (Fraction, {"quantity": 1}),
        (Record, {"type": "X"}),
        (Instruction, {"type": "NIL"}),
    ):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            model.objects.update(**change)
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            model.objects.all().delete()


@pytest.mark.parametrize("bad", [("k", "COP", "a", "b", 5), ("n", "COP", "a", "b", 0), ("n", "COP", "a", "a", 5)])
def test_an_entry_is_posted_once_and_moves_something_somewhere(db, bad):
    ledger.post([Transfer("k", "COP", "a", "b", 5)])
    with pytest.raises(DatabaseError), transaction.atomic():
        ledger.post([Transfer(*bad)])
    assert (ledger.balances("a"), ledger.balances("b")) == ({"COP": -5}, {"COP": 5})


def test_a_message_is_handled_once_however_often_it_arrives(db):
    handled = []
    for _ in range(2):
        messages.receive("m1", "note", {"n": 1})
        messages.relay({"note": handled.append})
    assert len(handled) == 1
    with refused("conflicting_message"):
        messages.receive("m1", "note", {"n": 2})


def test_a_confirmation_of_more_than_was_ordered_books_nothing(db):
    transfers.order("o1", "test", [transfers.Movement("test", 1, "COP", "a", "b", 5)])
    transfers.confirm(Message.objects.get(), [6])
    messages.relay({transfers.CONFIRMATION: lambda message: transfers.book_confirmation({}, message)})
    reply = Message.objects.get(direction="in")
    assert (reply.handled_at, Entry.objects.count()) == (None, 0)
    assert "not ordered" in reply.error
