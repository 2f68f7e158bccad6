"""Plays the steps against a cluster: senders that retry until they are answered, and a hand on the clock."""

import http.client
import json
import os
import random
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import datetime
from typing import Any

import psycopg
from kombu.exceptions import OperationalError

from benchmarks.drill.cluster import WORKERS, Cluster
from benchmarks.drill.requests import EXCHANGE, Request
from portal.celery import app
from portal.embedded.processes import LOOPBACK

PATIENCE = 120
PROGRESS = """SELECT now >= target AND NOT EXISTS (SELECT FROM core_jobrun WHERE state <> 'done' AND due_at <= now)
                                   AND NOT EXISTS (SELECT FROM core_message WHERE handled_at IS NULL),
                     EXISTS (SELECT FROM core_jobrun WHERE state = 'running') FROM core_simulatedclock"""
BUSIEST = """SELECT application_name FROM pg_stat_activity LEFT JOIN pg_locks USING (pid)
             WHERE application_name = ANY(%s) ORDER BY locktype = 'advisory' DESC NULLS LAST, backend_start"""
IS_SEALED = "SELECT (SELECT count(*) FROM core_auditseal) = (SELECT count(*) FROM core_auditrecord)"


class Player:
    def __init__(self, cluster: Cluster, tokens: Mapping[str, str], seed: int) -> None:
        self.cluster, self.tokens, self.chance = cluster, tokens, random.Random(seed)
        self.acknowledged: list[Request] = []
        self.counts: Counter[str] = Counter()

    def play(self, steps: Sequence[Request | datetime], faults: Mapping[int, str]) -> None:
        """`faults` names, by its number, each step that is struck."""
        for number, step in enumerate(steps):
            fault = faults.get(number)
            if isinstance(step, Request):
                self._request(step, fault)
            elif fault or not isinstance(following := steps[min(number + 1, len(steps) - 1)], datetime):
                self._reach(step, fault)
            elif number + 1 in faults or following == step:  # elsewhere the workers run on unwatched
                self._reach(step, None)

    def require_recovery(self) -> None:
        """Both workers are back on the broker, and so is beat, since only its chores seal the audit trail."""
        deadline = time.monotonic() + PATIENCE
        with _connect() as database:
            while self.cluster.count_listening_workers() < len(WORKERS) or not _first(database, IS_SEALED):
                self.cluster.require_alive()
                if time.monotonic() > deadline:
                    raise RuntimeError(f"A worker or beat did not return to the broker in {PATIENCE} s.")
                time.sleep(0.1)
        self.cluster.require_alive()

    def _request(self, request: Request, fault: str | None) -> None:
        with ThreadPoolExecutor(1) as client:
            sent = client.submit(self._send, request)
            if fault:
                time.sleep(self.chance.uniform(0, 0.03))
                self.cluster.strike(fault)
            sent.result()
        self.acknowledged.append(request)
        # A late copy of an old request. Were the original lost, this would be taken for new.
        if fault and not self._send(old := self.chance.choice(self.acknowledged)):
            raise RuntimeError(f"Request {old.name} was acknowledged and then lost.")

    def _send(self, request: Request) -> bool:
        """Whether it was known already: a trade by its own id, and a member's request by its idempotency key."""
        headers = {"Authorization": f"Bearer {self.tokens[request.sender]}", "Content-Type": "application/json"}
        if request.sender != EXCHANGE:
            headers["Idempotency-Key"] = request.name
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            with (
                suppress(OSError, http.client.HTTPException),
                closing(http.client.HTTPConnection(LOOPBACK, self.cluster.port, timeout=60)) as connection,
            ):
                connection.request(request.method, f"/api/v1/{request.path}", json.dumps(request.body), headers)
                answer = connection.getresponse()
                if answer.status in (200, 201):
                    return json.loads(answer.read()).get("repeated") or "Idempotency-Replayed" in answer.headers
                if answer.status < 500:
                    raise RuntimeError(f"Request {request.name} was refused: {answer.read().decode()}")
            self.counts["requests that failed and were sent again"] += 1
            time.sleep(0.3)
        raise RuntimeError(f"Request {request.name} got no answer in {PATIENCE} s.")

    def _reach(self, moment: datetime, fault: str | None) -> None:
        with _connect() as database:
            database.execute("UPDATE core_simulatedclock SET target = %s", [moment])
            if fault:
                self._wait(lambda arrived, is_running: arrived or is_running, pause=0.002)
                worker = _first(database, BUSIEST, list(WORKERS)) or WORKERS[0]
                self.cluster.strike(fault, worker)
        self._wait(lambda arrived, _is_running: arrived, pause=0.03)

    def _wait(self, is_over: Callable[[bool, bool], bool], pause: float) -> None:
        started, last_tick = time.monotonic(), 0.0
        with _connect() as database:
            while not is_over(*database.execute(PROGRESS).fetchall()[0]):
                if time.monotonic() - started > PATIENCE:
                    errors = database.execute("SELECT job, error FROM core_jobrun WHERE error <> ''").fetchall()
                    raise RuntimeError(f"The timetable did not move on in {PATIENCE} s. Failed jobs: {errors}")
                if time.monotonic() - last_tick > 1:  # spares the wait for beat, and repeats its message
                    self.cluster.require_alive()
                    with suppress(OperationalError):
                        app.send_task("tick", expires=5, ignore_result=True)
                    last_tick = time.monotonic()
                time.sleep(pause)


def _connect() -> psycopg.Connection:
    return psycopg.connect(os.environ["DATABASE_URL"], autocommit=True)


def _first(database: psycopg.Connection, sql: str, *values: object) -> Any:
    return (database.execute(sql, values).fetchone() or [None])[0]
