"""Plays seeded histories of the business, and checks what must hold whatever happened. docs/integrity.md has more.

python -m benchmarks.simulator --seeds 1-20
"""

import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import click
from django.db import connection, connections

from portal import environment


def read_seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", part.strip())
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise click.BadParameter("write seeds and rising ranges, such as 7,20-29.", param_hint="--seeds")
        seeds += range(int(match[1]), int(match[2] or match[1]) + 1)
    return seeds


@contextmanager
def _empty_house(database: str | None) -> Iterator[None]:
    for name in [name for name in os.environ if name.startswith("CRCC_") or name in ("REDIS_URL", "DATABASE_URL")]:
        del os.environ[name]  # never anyone's real books or broker
    os.environ.update(CRCC_MODE="demo", CRCC_SECRET_KEY="simulator")
    with ExitStack() as stack:
        folder = None
        if database:
            os.environ["DATABASE_URL"] = database
        else:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="crcc-simulator-")))
        stack.enter_context(environment.configured(folder, broker=False, durable=False))
        stack.callback(connections.close_all)
        environment.start_django()
        _require_no_members()
        environment.start_django(migrate=True)
        yield


def _require_no_members() -> None:
    from accounts.models import Member

    tables = connection.introspection.table_names()
    if tables and (Member._meta.db_table not in tables or Member.objects.exists()):
        raise click.BadParameter("this database is in use. Name an empty one.", param_hint="--database")


def _replay(file: Path, most_replays: int) -> bool:
    from benchmarks.simulator import play, run, shrinking
    from benchmarks.simulator.acts import ACTS
    from benchmarks.simulator.history import read_history

    try:
        steps = read_history(file.read_text(encoding="utf-8"))
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--replay") from error
    if unknown := sorted({step.act for step in steps} - ACTS.keys()):
        raise click.BadParameter(f"no act is named {', '.join(unknown)}.", param_hint="--replay")
    with play.staged() as stage:
        outcome = stage.replay(steps)
        click.echo("\n".join(outcome.log))
        if outcome.violation:
            click.echo("FAILED\n" + run.describe(shrinking.shrink(outcome, stage.replay, most_replays)))
        else:
            click.echo("Every invariant held.")
    return outcome.violation is None


@click.command()
@click.option("--seeds", default="1-10", show_default=True, help="One history each, such as 7,20-29.")
@click.option("--days", type=click.IntRange(1), help="Stop once so many business days have been played.")
@click.option("--replay", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="A printed history.")
@click.option("--shrink", default=40, show_default=True, type=click.IntRange(0), help="Replays to spend on a failure.")
@click.option("--fault", metavar="NAME", help="Put a mended fault back, and stop at its first catch.")
@click.option("--database", metavar="URL", help="An empty PostgreSQL database, in place of a throwaway server.")
@click.option("--plain", is_flag=True, help="Read the database every time, with no shortcut.")
@click.option("--verbose", is_flag=True, help="Print every step, with how it ended.")
def main(
    seeds: str,
    days: int | None,
    replay: Path | None,
    shrink: int,
    fault: str | None,
    database: str | None,
    plain: bool,
    verbose: bool,
) -> None:
    """Exits with 1 if an invariant fails."""
    chosen = read_seeds(seeds)
    with _empty_house(database), ExitStack() as stack:
        from benchmarks.simulator.faults import FAULTS
        from benchmarks.simulator.run import Run

        if fault:
            if fault not in FAULTS:
                raise click.BadParameter(f"choose one of {', '.join(FAULTS)}.", param_hint="--fault")
            stack.enter_context(FAULTS[fault]())
        logging.disable(logging.WARNING)
        if replay:
            sys.exit(not _replay(replay, shrink))
        run = Run(click.echo, days, shrink, stops_at_failure=bool(fault), is_plain=plain, is_verbose=verbose)
        with suppress(KeyboardInterrupt):  # the totals still come, and the last seed printed says where to resume
            run.play(chosen)
        click.echo("\n".join(run.totals.lines()))
    sys.exit(bool(run.totals.failures))


if __name__ == "__main__":
    main()
