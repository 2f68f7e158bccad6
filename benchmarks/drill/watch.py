"""How the drill follows the workers, on a connection of its own."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple

import psycopg

from core import clock, locks

LOCK = f"{locks.NAMESPACE}, {locks.Lock.TIMETABLE:d}"
# These tell the drill at once when a job starts or a message is handled, and keep the time of each job's second start.
PROBES = """
    CREATE TABLE drill_restart (at timestamptz DEFAULT clock_timestamp());
    CREATE FUNCTION drill_tell() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NOTIFY drill; RETURN NULL; END';
    CREATE FUNCTION drill_count() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO drill_restart DEFAULT VALUES; RETURN NULL; END';
    CREATE TRIGGER drill_tell AFTER UPDATE OF attempts ON core_jobrun FOR EACH ROW EXECUTE FUNCTION drill_tell();
    CREATE TRIGGER drill_tell AFTER UPDATE ON core_message FOR EACH ROW EXECUTE FUNCTION drill_tell();
    CREATE TRIGGER drill_count AFTER UPDATE OF attempts ON core_jobrun FOR EACH ROW WHEN (OLD.state = 'running')
        EXECUTE FUNCTION drill_count()"""
TICKING = f"""SELECT application_name FROM pg_locks, pg_stat_get_activity(pid)
              WHERE locktype = 'advisory' AND (classid, objid) = ({LOCK})"""
JOBS_DONE = "SELECT count(*) FROM core_jobrun WHERE state = 'done'"
STATE = """SELECT now, NOT EXISTS (SELECT FROM core_jobrun WHERE state <> 'done' AND due_at <= now),
                  NOT EXISTS (SELECT FROM core_message WHERE handled_at IS NULL) FROM core_simulatedclock"""
WAITING_JOBS = """SELECT due_at, memo -> 'awaited_orders' FROM core_incident i
                  JOIN core_jobrun j ON (j.job, j.business_date) = (i.scope, i.business_date)
                  WHERE closed_at IS NULL AND memo ? 'awaited_orders' ORDER BY due_at"""
TROUBLES = """SELECT job, error FROM core_jobrun WHERE error <> ''
              UNION ALL SELECT reference, error FROM core_message WHERE error <> ''
              UNION ALL SELECT scope, causes ->> 'en' FROM core_incident WHERE closed_at IS NULL"""
IS_SEALED = "SELECT (SELECT count(*) FROM core_auditseal) = (SELECT count(*) FROM core_auditrecord)"


class State(NamedTuple):
    now: datetime
    are_jobs_done: bool
    are_messages_handled: bool


class Watch:
    def __init__(self) -> None:
        self.connect()

    def connect(self) -> None:
        self.database = psycopg.connect(os.environ["DATABASE_URL"], autocommit=True)
        self.database.execute("LISTEN drill")

    def rows(self, sql: str) -> list[Any]:
        return self.database.execute(sql).fetchall()

    def first(self, sql: str) -> Any:
        return next((row[0] for row in self.rows(sql)), None)

    def state(self) -> State:
        [(now, *progress)] = self.rows(STATE)
        return State(now.astimezone(clock.BOGOTA), *progress)

    def hears_of_work(self, seconds: float) -> bool:
        """Waits for a sign of it."""
        return bool(list(self.database.notifies(timeout=seconds, stop_after=1)))

    def set_clock(self, now: datetime, target: datetime) -> None:
        """Only between ticks."""
        self.database.execute("UPDATE core_simulatedclock SET now = %s, target = %s", [now, max(now, target)])

    @contextmanager
    def between_ticks(self) -> Iterator[None]:
        self.database.execute(f"SELECT pg_advisory_lock({LOCK})")
        try:
            yield
        finally:
            self.database.execute(f"SELECT pg_advisory_unlock({LOCK})")
