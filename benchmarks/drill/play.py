"""Plays the steps against a cluster: an exchange that retries until it is answered, and a hand on the clock."""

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

from benchmarks.drill.cluster import Cluster
from portal.celery import app
from portal.embedded.processes import LOOPBACK

PATIENCE = 120
PROGRESS = """SELECT now >= target AND NOT EXISTS (SELECT FROM core_jobrun WHERE state <> 'done' AND due_at <= now)
                                   AND NOT EXISTS (SELECT FROM core_message WHERE handled_at IS NULL),
                     EXISTS (SELECT FROM core_jobrun WHERE state = 'running') FROM core_simulatedclock"""


class Player:
    def __init__(self, cluster: Cluster, token: str, seed: int) -> None:
        self.cluster, self.token, self.chance = cluster, token, random.Random(seed)
        self.acknowledged: list[dict[str, Any]] = []
        self.counts: Counter[str] = Counter()

    def play(self, steps: Sequence[dict[str, Any] | datetime], faults: Mapping[int, str]) -> None:
        """`faults` names, by its number, each step that is struck."""
        for number, step in enumerate(steps):
            fault = faults.get(number)
            if isinstance(step, dict):
                self._trade(step, fault)
            elif fault or not isinstance(following := steps[min(number + 1, len(steps) - 1)], datetime):
                self._reach(step, fault)
            elif number + 1 in faults or following == step:  # elsewhere the workers run on unwatched
                self._reach(step, None)

    def _trade(self, trade: dict[str, Any], fault: str | None) -> None:
        with ThreadPoolExecutor(1) as client:
            sent = client.submit(self._send, trade)
            if fault:
                time.sleep(self.chance.uniform(0, 0.03))
                self.cluster.strike(fault)
            sent.result()
        self.acknowledged.append(trade)
        # A late copy of an old request. Were the original lost, this would be taken for new.
        if fault and not self._send(old := self.chance.choice(self.acknowledged))["repeated"]:
            raise RuntimeError(f"Trade {old['trade']} was acknowledged and then lost.")

    def _send(self, trade: dict[str, Any]) -> dict[str, Any]:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            with (
                suppress(OSError, http.client.HTTPException),
                closing(http.client.HTTPConnection(LOOPBACK, self.cluster.port, timeout=60)) as connection,
            ):
                connection.request("POST", "/api/v1/trades/", json.dumps(trade), headers)
                answer = connection.getresponse()
                if answer.status in (200, 201):
                    return json.loads(answer.read())
                if answer.status < 500:
                    raise RuntimeError(f"Trade {trade['trade']} was refused: {answer.read().decode()}")
            self.counts["requests that failed and were sent again"] += 1
            time.sleep(0.3)
        raise RuntimeError(f"Trade {trade['trade']} got no answer in {PATIENCE} s.")

    def _reach(self, moment: datetime, fault: str | None) -> None:
        with _connect() as database:
            database.execute("UPDATE core_simulatedclock SET target = %s", [moment])
        if fault:
            self._wait(lambda arrived, is_running: arrived or is_running, pause=0.002)
            self.cluster.strike(fault)
        self._wait(lambda arrived, _is_running: arrived, pause=0.03)

    def _wait(self, is_over: Callable[[bool, bool], bool], pause: float) -> None:
        started, last_tick = time.monotonic(), 0.0
        with _connect() as database:
            while not is_over(*database.execute(PROGRESS).fetchall()[0]):
                if time.monotonic() - started > PATIENCE:
                    errors = database.execute("SELECT job, error FROM core_jobrun WHERE error <> ''").fetchall()
                    raise RuntimeError(f"The timetable did not move on in {PATIENCE} s. Failed jobs: {errors}")
                if time.monotonic() - last_tick > 1:  # spares the wait for beat, and repeats its message
                    self.counts.update(f"times that the {name} stopped by itself" for name in self.cluster.revive())
                    with suppress(OperationalError):
                        app.send_task("tick", expires=5, ignore_result=True)
                    last_tick = time.monotonic()
                time.sleep(pause)


def _connect() -> psycopg.Connection:
    return psycopg.connect(os.environ["DATABASE_URL"], autocommit=True)
