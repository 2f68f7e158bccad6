"""With the books locked and more writes waiting than the web server has threads, reads still answer."""

import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from core import locks
from tests.commands import wait_until
from tests.house import WEDNESDAY
from tests.servers.installation import WORKERS, installed

WRITES = 12  # against the eight threads of one process
LONG_WAITS = 4
MOST_SECONDS = 10  # a write that has a turn waits 30, and reads used to wait behind it
WAITING = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"


@pytest.fixture
def house(tmp_path):
    with installed(tmp_path, WEDNESDAY, "10:00", "--processes=1") as house, house.without("beat", *WORKERS):
        yield house


def send_trade(house, number):
    terms = {"trade": f"T{number}", "date": str(WEDNESDAY), "time": "09:30:00", "symbol": "ECOPETROL"}
    terms |= {"quantity": 1, "price": "2000", "buyer": "M01", "seller": "M02"}
    headers = {"Host": "portal.test", "X-Forwarded-Proto": "https", "Content-Type": "application/json"}
    headers["Authorization"] = f"Bearer {house.tokens['exchange']}"
    with closing(http.client.HTTPConnection("127.0.0.1", house.port, timeout=60)) as connection:
        connection.request("POST", "/api/v1/trades/", json.dumps(terms), headers)
        answer = connection.getresponse()
        return answer.status, answer.getheader("Retry-After")


def seconds_for(read):
    started = time.monotonic()
    read()
    return time.monotonic() - started


def test_reads_answer_while_twelve_writes_wait_for_the_books(house):
    reads = {
        "health": house.health,
        "static": lambda: house.request("/static/admin/css/base.css"),
        "page": lambda: house.request("/login/"),
        "trades": lambda: house.list("M01", "trades/"),
    }
    with psycopg.connect(house.database, autocommit=True) as holder, ThreadPoolExecutor(WRITES) as pool:
        holder.execute("SELECT pg_advisory_lock(%s, %s)", [locks.NAMESPACE, int(locks.Lock.BOOKS)])
        writes = [pool.submit(send_trade, house, number) for number in range(WRITES)]

        def waiting():
            return holder.execute(WAITING).fetchone()[0]

        wait_until(lambda: waiting() > LONG_WAITS or any(each.done() for each in writes))
        waits = {name: seconds_for(read) for name, read in reads.items()}
        wait_until(lambda: sum(each.done() for each in writes) == WRITES - LONG_WAITS)
        assert waiting() == LONG_WAITS and house.list("M01", "trades/") == []
        holder.execute("SELECT pg_advisory_unlock_all()")
        answers = [each.result() for each in writes]
    assert max(waits.values()) < MOST_SECONDS, waits
    assert set(answers) == {(201, None), (503, "5")}
    turned_away = [number for number, (status, _retry) in enumerate(answers) if status == 503]
    assert {send_trade(house, number) for number in turned_away} == {(201, None)}  # nothing of them had been kept
    assert len(house.list("M01", "trades/")) == WRITES
