"""Times the same close under one Celery worker and under two, each a process of its own.

python -m benchmarks.close [TRADES] [ROUNDS]
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import time as hour
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from benchmarks import day
from portal import environment
from portal.embedded.processes import Child

WORKER = ["celery", "--app=portal.celery", "--quiet", "worker", "--concurrency=1", "--without-mingle"]
PATIENCE = 1_800


def wait_until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def administer(*statements: str) -> None:
    from django.db import connections

    connections.close_all()
    with psycopg.connect(make_conninfo(os.environ["DATABASE_URL"], dbname="postgres"), autocommit=True) as server:
        for statement in statements:
            server.execute(statement)


def prepare(count: int) -> None:
    """Leaves the database `ready` a minute before the close."""
    from core import clock
    from core.database import query
    from portal.timetable.simulation import advance_to

    day.take_in(day.open_market(count))
    assert advance_to(clock.at(day.TRADE_DATE, hour(18, 59)))
    query("VACUUM ANALYZE")
    administer("CREATE DATABASE ready TEMPLATE crcc")


def time_close(workers: int, folder: Path) -> tuple[float, list[object]]:
    """Its seconds, and a digest of what it stored."""
    from core import clock, jobs
    from core.clock import SimulatedClock
    from core.database import query
    from portal.celery import app

    administer("DROP DATABASE crcc WITH (FORCE)", "CREATE DATABASE crcc TEMPLATE ready", "CHECKPOINT")
    children = [Child("worker", [*WORKER, f"--hostname=w{n}"], folder / "worker.log") for n in range(workers)]
    try:
        for child in children:
            child.start()
        wait_until(lambda: len(app.control.ping(timeout=1)) == workers)
        SimulatedClock.objects.update(target=clock.at(day.TRADE_DATE, hour(19)))
        started = time.perf_counter()
        app.send_task("tick")
        wait_until(lambda: jobs.has_run("reports", day.TRADE_DATE))
        seconds = time.perf_counter() - started
    finally:
        for child in children:
            child.kill()
    digest = """SELECT (SELECT sum(hashtext(concat(account_id, required, lines))) FROM guarantees_accountclose),
                       (SELECT sum(hashtext(concat(member_id, account_id, concept, amount))) FROM clearing_charge),
                       (SELECT sum(hashtext(concat(member_id, figures))) FROM portal_statement),
                       (SELECT sum(hashtext(concat(kind, owner, number, rows))) FROM portal_reportpart)"""
    return seconds, query(digest)


def main(count: int = 200_000, rounds: int = 3) -> None:
    print(f"The close of {count:,} trades on {count // 10:,} accounts")
    os.environ["CRCC_MODE"] = "demo"
    os.environ.pop("REDIS_URL", None)
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder)):
        environment.start_django(migrate=True)
        prepare(count)
        ratios = []
        for _ in range(rounds):
            (alone, first), (together, second) = (time_close(workers, Path(folder)) for workers in (1, 2))
            assert first == second, "two workers stored other figures than one"
            ratios.append(alone / together)
            print(f"  one worker {alone:6.1f} s   two {together:6.1f} s   {ratios[-1]:.2f} times as fast", flush=True)
    print(f"  median {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
