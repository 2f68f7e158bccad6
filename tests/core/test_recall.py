"""What is recalled is never older than the tables, and gathered writes are never seen late."""

from contextlib import suppress
from datetime import date

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from core import audit, clock, recall
from core.models import AuditRecord, ChangeMark
from core.recall import recalling, until_changed
from core.statements import gathering_writes
from market.models import Closure
from tests.house import at_once

DAYS = [date(2026, 9, day) for day in (1, 2, 3)]


@until_changed
def closures():
    return Closure.objects.count()


@until_changed
def records():
    return closures(), AuditRecord.objects.filter(action="test").count()


def recalled(read):
    with recalling():
        return read()


def close(day):
    Closure.objects.create(day=day, reason="Strike")


def test_an_answer_lasts_until_its_table_changes_even_if_that_is_undone(db):
    close(DAYS[0])
    assert recalled(closures) == 1
    with recalling(), CaptureQueriesContext(connection) as queries:
        assert closures() == 1
    assert len(queries) == 0
    with transaction.atomic():
        close(DAYS[1])
        assert recalled(closures) == 2
        transaction.set_rollback(True)
    assert recalled(closures) == 1
    with recalling():
        close(DAYS[2])
        assert closures() == 2


def test_a_change_by_another_connection_is_seen(transactional_db):
    close(DAYS[0])
    assert recalled(closures) == 1
    at_once(lambda: close(DAYS[1]))
    assert recalled(closures) == 2


def test_an_answer_from_a_table_that_is_not_watched_does_not_last(db):
    close(DAYS[0])
    assert recalled(records) == (1, 0)
    audit.record(None, "test")
    with recalling(), gathering_writes():
        assert records() == (1, 1)
        audit.record(None, "test")
        assert records() == (1, 2)


def test_the_marks_are_added_up_without_forgetting_or_hiding_a_change(db, monkeypatch):
    monkeypatch.setattr(recall, "MOST_MARKS", 1)
    close(DAYS[0])
    close(DAYS[1])
    assert recalled(closures) == 2 and ChangeMark.objects.count() == 1
    close(DAYS[2])
    assert recalled(closures) == 3


def test_gathered_writes_go_as_one_and_keep_their_text_and_savepoints(db):
    text = "100% '; DELETE FROM market_closure; --"
    with clock.read_once(), CaptureQueriesContext(connection) as queries, gathering_writes():
        audit.record_all(None, "test", [(text, "", {"note": text})])
        audit.record_all(None, "test", [("second", "", {})])
    assert len(queries) == 1
    with gathering_writes():
        audit.record(None, "test", "kept")
        with suppress(ZeroDivisionError), transaction.atomic():
            audit.record(None, "test", "undone")
            raise ZeroDivisionError
    with pytest.raises(ZeroDivisionError), transaction.atomic(), gathering_writes():
        audit.record(None, "test", "undone")
        raise ZeroDivisionError
    stored = AuditRecord.objects.filter(action="test").order_by("id")
    assert [(each.subject, each.details) for each in stored] == [(text, {"note": text}), ("second", {}), ("kept", {})]
