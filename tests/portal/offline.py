"""Runs the offline commands in this process, under the group that turns refusals into messages."""

from unittest import mock

from click.testing import CliRunner
from django.utils import translation

from portal.cli import Commands
from portal.commands.backtest import backtest
from portal.commands.margin import margin


def run(*arguments):
    # Django is already set up here, and its settings must stay those of the tests.
    with mock.patch("portal.environment.start_without_database"), translation.override("en"):
        return CliRunner().invoke(Commands(commands=[margin, backtest]), [*map(str, arguments)], catch_exceptions=False)


def write(folder, **files):
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines.split()) + "\n")
