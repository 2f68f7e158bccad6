import sys
from pathlib import Path
from typing import Any

import click

from portal import environment
from portal.commands.options import FILE, content_of, reads_tables, style_options


@click.group()
def check() -> None:
    """Show how a file is understood, before it is sent. No database."""


@check.command()
@click.argument("file", type=FILE)
@style_options
@reads_tables
def trades(file: Path, **style: str | None) -> None:
    """Print FILE's trades as an upload would read them: plain CSV, in replay's columns."""
    environment.start_without_database()

    from clearing.acceptance.files import ALL_COLUMNS, COLUMNS, EXTRAS, check_terms
    from core.tables.reader import read_table
    from core.tables.writer import csv_chunks
    from core.web.forms import stated_style

    table = read_table(content_of(file), ALL_COLUMNS, check=check_terms, stated=stated_style(style))
    click.echo(" ".join(table.reading.understood()), err=True)
    rows = [row.values for row in table]
    used_extras = [column for column in EXTRAS if any(row[column.name] for row in rows)]
    names = [column.name for column in (*COLUMNS, *used_extras)]
    lines = ([_written(row[name]) for name in names] for row in rows)
    sys.stdout.buffer.writelines(chunk.encode() for chunk in csv_chunks(names, lines))


def _written(value: Any) -> Any:
    """Flags and fractions as a file states them, so that the output can be read again."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " ".join(":".join(str(term) for term in fraction if term) for fraction in value)
    return value
