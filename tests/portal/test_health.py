"""`/healthz` answers whatever has become of the web process's connection to the database."""

import os
import socket

import pytest
from django.db import connection
from django.test import Client

from portal import health


@pytest.fixture
def far_end(transactional_db, monkeypatch):
    """Stands in for the server on the open connection, and says nothing, as a frozen one would."""
    monkeypatch.setattr(health, "DATABASE_SECONDS", 0.05)
    connection.ensure_connection()
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setblocking(False)
        os.dup2(ours.fileno(), connection.connection.pgconn.socket)
        yield theirs
    connection.close()


def test_a_frozen_database_is_down_until_it_answers_again(far_end):
    answer = Client().get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"status": "down", "database": "down"})
    assert Client().get("/healthz").json()["database"] == "ok"


def test_a_connection_that_a_restart_ended_is_not_an_outage(far_end):
    far_end.close()
    connection.health_check_done = False  # as at the start of a request, which the test's client leaves out
    assert Client().get("/healthz").json()["database"] == "ok"
