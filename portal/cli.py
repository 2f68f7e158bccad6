"""The `crcc` command. Each subcommand loads Django only once it knows its database."""

import sys
from typing import Any

import click
import psycopg
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

from core.refusals import Refusal
from portal import environment
from portal.commands.backtest import backtest
from portal.commands.backup import backup, restore
from portal.commands.bond import bond
from portal.commands.check import check
from portal.commands.demo import demo
from portal.commands.depository import depository
from portal.commands.load import load
from portal.commands.margin import margin
from portal.commands.replay import replay
from portal.commands.screen import screen
from portal.commands.serve import serve
from portal.commands.setup import setup
from portal.commands.verify import verify
from portal.embedded.folder import EmbeddedError


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refusal as refusal:
            raise click.ClickException("\n".join([str(refusal), *map(_describe, refusal.details)])) from refusal
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` has had enough
        except (EmbeddedError, ImproperlyConfigured, OSError, OperationalError, psycopg.Error) as error:
            raise click.ClickException(str(error)) from error


def _describe(problem: dict[str, Any]) -> str:
    place = [problem.get("file"), f"row {problem['row']}", problem["column"] and f"column {problem['column']}"]
    value = f" ({problem['value']!r})" if problem["value"] else ""
    return f"  {', '.join(filter(None, place))}{value}: {problem['message']}"


@click.group(cls=Commands)
@click.version_option(package_name="crcc-portal")
def main() -> None:
    """An independent member portal and clearing engine after the CRCC's Circular Única."""


@main.command(context_settings={"ignore_unknown_options": True}, add_help_option=False)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def manage(arguments: tuple[str, ...]) -> None:
    """Run a Django management command, as manage.py does."""
    environment.manage([f"{sys.argv[0]} manage", *arguments])


main.add_command(backup)
main.add_command(check)
main.add_command(demo)
main.add_command(depository)
main.add_command(load)
main.add_command(replay)
main.add_command(restore)
main.add_command(screen)
main.add_command(serve)
main.add_command(setup)
main.add_command(verify)
main.add_command(margin)
main.add_command(backtest)
main.add_command(bond)
