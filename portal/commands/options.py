"""What the commands that read a file have in common."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from core.tables.readings import Reading, watching

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

HIDDEN_ROWS = click.option("--hidden-rows", type=click.Choice(["skip", "read"]), help="Where a workbook has any.")


def style_options(command: Callable[..., None]) -> Callable[..., None]:
    """The two choices of the upload pages, under the same names."""
    decimal_mark = click.option(
        "--decimal-mark", type=click.Choice(["comma", "point"]), help="Where the file does not show it."
    )
    date_order = click.option(
        "--date-order", type=click.Choice(["day_first", "month_first"]), help="Where the file does not show it."
    )
    return decimal_mark(date_order(command))


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Offers the choice on hidden rows, and notes on standard error what the reader passes over in each file."""

    def note(reading: Reading) -> None:
        for warning in reading.warnings():
            click.echo(f"Note: {reading.file}: {warning}" if reading.file else f"Note: {warning}", err=True)

    @HIDDEN_ROWS
    @wraps(command)
    def watched(hidden_rows: str | None, **arguments: Any) -> None:
        with watching(note, hidden_rows):
            command(**arguments)

    return watched


def content_of(file: Path) -> bytes:
    from core.tables.reader import UPLOAD_LIMITS
    from core.tables.source import check_size

    check_size(file.stat().st_size, UPLOAD_LIMITS)
    return file.read_bytes()
