"""Plays the same days twice from one starting database, and says where the outcomes differ."""

import logging
import math
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import click
import psycopg
from django.db import connections

from benchmarks.drill import books
from benchmarks.drill.cluster import Cluster
from benchmarks.drill.faults import Plan, plan_faults
from benchmarks.drill.play import Player
from benchmarks.drill.script import Script, prepare
from core import audit
from portal.embedded import postgres
from portal.timetable.table import TIMETABLE
from portal.verify.report import verify_books

FEWEST_DAYS, FAULTS_A_DAY = 3, 77  # trades settle on the third day


def drill(private: Path, link: Path, faults: int, seed: int) -> list[str]:
    """Prints what happened, and returns what went wrong. `link` is the depository's folder."""
    day_count = max(FEWEST_DAYS, math.ceil(faults / FAULTS_A_DAY))
    script = prepare(seed, day_count)
    plan = plan_faults(faults, seed, script.days, requests=len(script.requests), jobs=len(TIMETABLE) * day_count)
    click.echo(f"Seed {seed}: {day_count} business days and a morning, {faults} faults")
    _on_the_server(private, f"CREATE DATABASE start TEMPLATE {postgres.DATABASE}")
    with _logging_off():  # a job logs an error whenever it waits for the depository
        _player, calm = _run("Undisturbed", Cluster(private, has_workers=False), link, script, Plan(), seed)
    _on_the_server(private, f"DROP DATABASE {postgres.DATABASE} WITH (FORCE)")
    _on_the_server(private, f"ALTER DATABASE start RENAME TO {postgres.DATABASE}")
    shutil.rmtree(link)
    player, final = _run("Disturbed", Cluster(private, has_workers=True), link, script, plan, seed)

    click.echo("\n".join(player.tally.lines()))
    click.echo(f"{len(player.acknowledged)} requests acknowledged, {player.desk.approvals} acts approved")
    click.echo("Compared: " + ", ".join(f"{rows.total()} {name}" for name, rows in final.tables.items()))
    lost = [request.name for request in player.acknowledged if not final.holds(*request.trace)]
    audit.seal()
    report = verify_books()
    connections.close_all()
    return [
        *books.differences(calm, final, player.touched),
        *_late_for_no_fault(calm, final, player),
        *(f"Request {name} was acknowledged, and the books lack its effect." for name in lost),
        *(f"An incident is still open: {incident}" for incident in final.tables["open incidents"]),
        *(report.lines() if report.failed else ()),
    ]


@contextmanager
def _logging_off() -> Iterator[None]:
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _on_the_server(private: Path, sql: str) -> None:
    connections.close_all()
    run = Path((private / "run_folder").read_text())
    with psycopg.connect(postgres.url(run, "postgres"), autocommit=True) as server:
        server.execute(sql)


def _run(name: str, cluster: Cluster, link: Path, script: Script, plan: Plan, seed: int) -> tuple[Player, books.Books]:
    started = time.monotonic()
    player = Player(cluster, link, script, plan, seed)  # first, so that no tick finds the folder unclaimed
    with cluster:
        player.play()
    click.echo(f"{name} run: {time.monotonic() - started:.0f} s")
    return player, books.read_books(os.environ["DATABASE_URL"], player.depository.moved)


def _late_for_no_fault(calm: books.Books, final: books.Books, player: Player) -> list[str]:
    """A stage of the session may wait for another member's answer until its cut-off, and no longer."""
    waits = books.waits_of_the_untouched(calm, final, player.touched)
    waited = sum(wait > timedelta() for wait in waits.values())
    click.echo(f"Of {len(calm.settled)} obligations met, no fault touched {len(waits)}; {waited} of those waited")
    return [
        f"No fault touched the {name}, and it was {wait} late."
        for name, wait in waits.items()
        if wait > player.answer_time
    ]
