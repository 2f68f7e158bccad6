"""Command-line options that the offline commands share."""

from datetime import date
from decimal import Decimal, InvalidOperation

import click

from portal.commands.options import FILE as FILE

FORMAT = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)


def day(text: str) -> date:
    try:
        if 1900 <= (found := date.fromisoformat(text)).year <= 2100:
            return found
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date between 1900 and 2100. Write it as YYYY-MM-DD.")


def fraction(text: str) -> Decimal:
    try:
        value = Decimal(text.removesuffix("%").replace(",", ".")).scaleb(-2 if text.endswith("%") else 0)
        if 0 <= value < 1:
            return value
    except InvalidOperation:
        pass
    raise ValueError(f"{text!r} is not a fraction below 1. Write 0.09 or 9%.")
