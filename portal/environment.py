"""Points a command at its servers: those that the environment names, or else the embedded ones."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import click
import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command, execute_from_command_line
from django.db import connections
from django.utils import translation

from core.memory import collect_rarely
from portal.embedded.folder import EmbeddedError, default_data_folder, private_folder, secret_key
from portal.embedded.servers import embedded_servers
from portal.schema import create_if_empty


@contextmanager
def configured(data: Path | None = None, *, broker: bool = True, durable: bool = True) -> Iterator[None]:
    """With `data`, that folder's embedded database is used whatever the environment says."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda number, _frame: sys.exit(128 + number))
    database = data is not None or not os.environ.get("DATABASE_URL")
    broker = broker and not os.environ.get("REDIS_URL")
    if not (database or broker):
        yield
        return
    with embedded_servers(data or default_data_folder(), database=database, broker=broker, durable=durable) as found:
        os.environ.update(found)
        if database:
            os.environ.setdefault("CRCC_MODE", "demo")
        yield


def require_production(*variables: str) -> None:
    """For commands that must never fall back on the demo or its embedded servers."""
    if os.environ.setdefault("CRCC_MODE", "production") != "production":
        raise ImproperlyConfigured("This command is for production, and CRCC_MODE says otherwise.")
    if missing := [name for name in variables if not os.environ.get(name)]:
        raise ImproperlyConfigured(f"Set {', '.join(missing)}; docs/operations.md describes every variable.")


def start_django(*, migrate: bool = False) -> None:
    collect_rarely()
    django.setup()
    translation.activate("en")  # the command line speaks English
    if migrate:
        if settings.DEMO:
            create_if_empty()
        call_command("migrate", verbosity=0, interactive=False)


def start_without_database() -> None:
    """For commands that only compute: Django lends them its translations, and nothing connects."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    start_django()


@contextmanager
def open_books() -> Iterator[None]:
    """For commands that work on a clearing house that is already set up."""
    with configured(broker=False):
        start_django()

        from portal import mode

        try:
            mode.require_safe_settings()
            mode.require_current_schema()
            mode.require_matching_database()
            yield
        finally:
            connections.close_all()


def prepare_demo(day: date | None = None) -> None:
    """Fills an empty database with the made-up market, so that whatever is added later is a demo's too."""
    from core import clock
    from portal.demo.logins import ensure_logins
    from portal.demo.market import load_demo_market
    from portal.mode import require_matching_database

    require_matching_database()
    if not clock.SimulatedClock.objects.exists():
        click.echo("Making a week of history, this once…")
        load_demo_market(day or clock.today())
    ensure_logins()


def manage(argv: list[str]) -> None:
    try:
        is_embedded = not os.environ.get("DATABASE_URL")
        with configured(broker=is_embedded):
            if is_embedded:
                os.environ.setdefault("CRCC_SECRET_KEY", secret_key(private_folder(default_data_folder())))
            if is_embedded and argv[1:2] == ["runserver"]:
                start_django(migrate=True)
                prepare_demo()
            execute_from_command_line(argv)
    except EmbeddedError as error:
        sys.exit(str(error))
