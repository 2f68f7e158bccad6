"""What the commands that read a file have in common."""

from collections.abc import Callable
from pathlib import Path

import click

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def style_options(command: Callable[..., None]) -> Callable[..., None]:
    """The two choices of the upload pages, under the same names."""
    decimal_mark = click.option(
        "--decimal-mark", type=click.Choice(["comma", "point"]), help="Where the file does not show it."
    )
    date_order = click.option(
        "--date-order", type=click.Choice(["day_first", "month_first"]), help="Where the file does not show it."
    )
    return decimal_mark(date_order(command))


def content_of(file: Path) -> bytes:
    from core.tables.reader import UPLOAD_LIMITS
    from core.tables.source import check_size

    check_size(file.stat().st_size, UPLOAD_LIMITS)
    return file.read_bytes()
