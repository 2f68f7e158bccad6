"""Runs the same days twice, once under faults, and compares the books. docs/integrity.md has the method.

python -m benchmarks.drill --faults N --seed S
"""

import os
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import click
import psycopg
from django.db import connections

from benchmarks.drill import books
from benchmarks.drill.cluster import FAULTS_OF_A_JOB, FAULTS_OF_A_REQUEST, Cluster
from benchmarks.drill.play import Player
from benchmarks.drill.requests import Request
from portal import environment
from portal.embedded import postgres

FEWEST_DAYS, FAULTS_A_DAY = 4, 20  # trades settle on the third day, and their delays go on into the fourth


def plan_faults(steps: Sequence[object], count: int, seed: int) -> dict[int, str]:
    """A third strike requests and the rest jobs, each kind in its turn."""
    chance = random.Random(seed)
    plan: dict[int, str] = {}
    for is_request, kinds, share in (
        (True, FAULTS_OF_A_REQUEST, count // 3),
        (False, FAULTS_OF_A_JOB, count - count // 3),
    ):
        numbers = [number for number, step in enumerate(steps) if isinstance(step, Request) == is_request]
        plan |= {number: kinds[turn % len(kinds)] for turn, number in enumerate(chance.sample(numbers, share))}
    return plan


def drill(private: Path, faults: int, seed: int) -> list[str]:
    """Prints what happened, and returns what went wrong."""
    from benchmarks.drill.script import prepare
    from core import audit
    from portal.verify.report import verify_books

    days = max(FEWEST_DAYS, -(-faults // FAULTS_A_DAY))
    tokens, steps = prepare(seed, days)
    plan = plan_faults(steps, faults, seed)
    connections.close_all()
    run = Path((private / "run_folder").read_text())
    calm, disturbed = postgres.url(run, "calm"), postgres.url(run)
    with psycopg.connect(postgres.url(run, "postgres"), autocommit=True) as server:
        server.execute(f"CREATE DATABASE calm TEMPLATE {postgres.DATABASE}")
    click.echo(f"Seed {seed}: {days} business days, {len(plan)} faults {dict(Counter(plan.values()))}")
    for name, url, app, struck in (
        ("Undisturbed", calm, "portal.celery", {}),
        ("Disturbed", disturbed, "benchmarks.drill.worker", plan),
    ):
        os.environ["DATABASE_URL"], started = url, time.monotonic()
        with Cluster(private, app) as cluster:
            player = Player(cluster, tokens, seed)
            player.play(steps, struck)
            if struck:
                player.require_recovery()
        click.echo(f"{name} run: {time.monotonic() - started:.0f} s")
    final = books.read_books(disturbed)
    for what, count in {**player.counts, **books.count_effects(disturbed)}.items():
        click.echo(f"  {count} {what}")
    click.echo(f"  {len(player.acknowledged)} requests acknowledged")
    click.echo("Compared: " + ", ".join(f"{rows.total()} {name}" for name, rows in final.items()))
    lost = [request.name for request in player.acknowledged if not books.holds(final, *request.trace)]
    audit.seal()
    report = verify_books()
    connections.close_all()
    return [
        *books.differences(books.read_books(calm), final),
        *(f"Request {name} was acknowledged, and the books lack its effect." for name in lost),
        *(report.lines() if report.failed else ()),
    ]


@click.command()
@click.option("--faults", default=20, show_default=True, type=click.IntRange(0, 1_000))
@click.option("--seed", default=1, show_default=True)
def main(faults: int, seed: int) -> None:
    """Kill the clearing house's processes while it works, on servers of the drill's own."""
    for name in [name for name in os.environ if name.startswith("CRCC_") or name == "REDIS_URL"]:
        del os.environ[name]  # never anyone's real broker
    os.environ.update(CRCC_MODE="demo", DRILL_SEED=str(seed), PYTHONPATH=str(Path(__file__).resolve().parents[2]))
    with tempfile.TemporaryDirectory(prefix="crcc-drill-") as folder, environment.configured(Path(folder)):
        environment.start_django(migrate=True)
        problems = drill(Path(folder) / "private", faults, seed)
    click.echo("\n".join(problems) or "The books are equal, every acknowledged request is there, and verify passes.")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
