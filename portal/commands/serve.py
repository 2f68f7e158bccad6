"""Production's processes. Each checks its settings and its database, and then becomes gunicorn or Celery."""

import os
import sys
from typing import NoReturn

import click

from portal import environment

CELERY = ("celery", "--app=portal.celery", "--quiet")


@click.group()
def serve() -> None:
    """Run one process of a real clearing house, on DATABASE_URL and REDIS_URL."""


@serve.command()
@click.option("--bind", envvar="CRCC_BIND", default="127.0.0.1:8000", show_default=True, help="Also CRCC_BIND.")
@click.option("--processes", default=2, show_default=True, type=click.IntRange(1), help="Each has eight threads.")
def web(bind: str, processes: int) -> None:
    """The portal and the API, behind a proxy that ends TLS."""
    environment.require_production("DATABASE_URL", "REDIS_URL", "CRCC_TRUSTED_PROXIES")
    options = [f"--bind={bind}", f"--workers={processes}", "--threads=8", "--preload", "--timeout=300"]
    _become("gunicorn", "portal.wsgi", "--config=python:portal.commands.web_config", "--no-control-socket", *options)


@serve.command()
@click.option("--processes", default=2, show_default=True, type=click.IntRange(1))
def worker(processes: int) -> None:
    """Runs whatever is due. Start as many as you like."""
    environment.require_production("DATABASE_URL", "REDIS_URL")
    alone = ("--without-mingle", "--without-gossip", "--without-heartbeat")
    _become(*CELERY, "worker", f"--concurrency={processes}", f"--hostname={os.getpid()}@%h", *alone)


@serve.command()
def beat() -> None:
    """Wakes the workers every few seconds. A second one does no harm."""
    environment.require_production("DATABASE_URL", "REDIS_URL")
    _become(*CELERY, "beat")


def _become(*arguments: str) -> NoReturn:
    with environment.open_books():
        from clearing.depository import files
        from core import messages

        if files.folder():  # the database may have been restored by other means than ours
            messages.keep_ids_ahead()
    # Replacing this process lets a supervisor's signals reach the server itself.
    os.execv(sys.executable, [sys.executable, "-P", "-m", *arguments])
