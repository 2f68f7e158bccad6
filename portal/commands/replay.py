import os
import shlex
import tempfile
import time
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import click
from django.db import connections
from rich.console import Console
from rich.progress import Progress

from portal import environment
from portal.commands.options import reads_tables


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--until", required=True, type=click.DateTime(["%Y-%m-%d"]), help="Stop after the close of this date.")
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="Folder for the results.")
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), help="Keep the data here, to browse it.")
@reads_tables
def replay(folder: Path, until: datetime, out: Path, keep: Path | None) -> None:
    """Run a folder of members, prices and trades through the clearing house, on a database of its own."""
    if out.resolve() == folder.resolve():
        raise click.ClickException("--out would overwrite the folder's own trades.csv. Name another folder.")
    started = time.monotonic()
    os.environ["CRCC_MODE"] = "demo"
    os.environ.pop("REDIS_URL", None)  # a rehearsal wakes nobody's workers
    with ExitStack() as stack:
        data = keep.resolve() if keep else Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="crcc-replay-")))
        stack.enter_context(environment.configured(data, broker=False, durable=keep is not None))
        stack.callback(connections.close_all)
        environment.start_django()

        from portal.replay import results, run
        from portal.replay.scenario import read_scenario

        scenario = read_scenario(folder)
        out.mkdir(parents=True, exist_ok=True)
        environment.start_django(migrate=True)
        with Progress(console=Console(stderr=True)) as bar:
            task = bar.add_task("Replaying")
            notes = run.replay(
                scenario,
                until.date(),
                lambda day, done, total: bar.update(task, completed=done, total=total, description=str(day)),
            )
        summary = results.write_results(out)
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    click.echo("\n".join([*summary, f"Results in {out}, after {time.monotonic() - started:.1f} s."]))
    if keep:
        click.echo(f"Browse them with: CRCC_DATA_DIR={shlex.quote(str(keep))} crcc demo")
