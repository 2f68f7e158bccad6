"""Prints rows as a table, CSV or JSON. Figures go to standard output, and notes to standard error."""

import json
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import click

from core.tables.writer import csv_chunks

Rows = Sequence[Sequence[Any]]


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        click.echo(f"Note: {note}", err=True)


def print_json(document: Any) -> None:
    """Decimals are strings, so that no reader takes them through a float."""
    click.echo(json.dumps(document, indent=2, default=lambda value: _text(value, "")))


def print_csv(header: Sequence[str], rows: Rows) -> None:
    for chunk in csv_chunks(header, rows):
        click.echo(chunk, nl=False)


def print_table(header: Sequence[str], rows: Rows) -> None:
    """Figures are right-aligned, and a column with nothing in it is left out."""
    columns = []
    for place, title in enumerate(header):
        texts = [_text(row[place], ",") for row in rows]
        if rows and not any(texts):
            continue
        figures = any(isinstance(row[place], (int, Decimal)) for row in rows) or any(t.endswith("%") for t in texts)
        width = max(map(len, (title, *texts)))
        cells = (title.replace("_", " "), "-" * width, *texts)
        columns.append([cell.rjust(width) if figures else cell.ljust(width) for cell in cells])
    click.echo("\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True)))


def _text(value: Any, grouping: str) -> str:
    if isinstance(value, (int, Decimal)):
        return f"{Decimal(value) + 0:{grouping}f}"  # adding zero drops the sign of -0.00
    return "" if value is None else str(value)
