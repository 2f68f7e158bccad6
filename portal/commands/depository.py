import csv
import os
import time
from contextlib import suppress
from datetime import date
from pathlib import Path

import click

from portal.commands.options import FILE
from portal.stand_in.depository import Shortages, StandIn, open_with

COLUMNS = ("date", "account", "asset", "available")
PAUSE_SECONDS = 0.5


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--shortages", type=FILE, help=f"A CSV with {', '.join(COLUMNS)}; read again at each turn.")
@click.option("--keep-failing", is_flag=True, help="Leave what lacks open, until the portal cancels it.")
@click.option("--once", is_flag=True, help="Answer what waits, and stop.")
def depository(folder: Path, shortages: Path | None, keep_failing: bool, once: bool) -> None:
    """A SIMULATED depository and payment system that reads FOLDER/out and writes FOLDER/in.

    No real share or peso moves. It needs no database, and takes only a new folder or one of its own.
    """
    stand_in = StandIn(folder, read_shortages(shortages), keeps_failing=keep_failing)
    click.echo(f"SIMULATED depository on {folder}. No real share or peso moves.")
    with suppress(KeyboardInterrupt):
        while True:
            for line in stand_in.take_turn():
                click.echo(line)
            if once:
                return
            time.sleep(PAUSE_SECONDS)
            stand_in.shortages = read_shortages(shortages)


def read_shortages(path: Path | None) -> Shortages:
    if path is None:
        return {}
    shortages = {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        for number, row in enumerate(csv.DictReader(file, restval=""), 2):
            try:
                day, account, asset, available = (row[column].strip() for column in COLUMNS)
                shortages[date.fromisoformat(day), account, asset] = int(available)
            except (KeyError, ValueError):
                example = "2026-07-10,M02/T0101,COC04PA00016,60 or 2026-07-10,cash/M01,COP,0"
                raise click.ClickException(f"{path}, row {number}: {','.join(COLUMNS)} reads {example}.") from None
    return shortages


def link_demo(folder: Path) -> None:
    """For the processes that start after it. The stand-in opens with what the demo's history has left."""
    from clearing.depository.statements import ledger_holdings
    from core import clock
    from market.models import Instrument

    isins = dict(Instrument.objects.values_list("symbol", "isin"))
    holdings: dict[str, dict[str, int]] = {}
    for (account, symbol), quantity in ledger_holdings(clock.today()).items():
        holdings.setdefault(account, {})[isins[symbol]] = quantity
    open_with(folder, holdings)
    os.environ["CRCC_STAND_IN_DIR"] = str(folder.resolve())
    click.echo(f"Shares and cash move through {folder}. The clock waits for: crcc depository {folder}")
