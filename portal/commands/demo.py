import fcntl
import http.client
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import click
from django.db import connections

from portal import environment
from portal.commands.depository import link_demo
from portal.embedded import processes
from portal.embedded.folder import EmbeddedError, default_data_folder, private_folder, secret_key


@click.command()
@click.option(
    "--port", envvar="PORT", default=8000, type=click.IntRange(0, 65535), help="Also PORT; 0 picks a free one."
)
@click.option("--date", "day", type=click.DateTime(["%Y-%m-%d"]), help="The day a new demo opens on; today by default.")
@click.option(
    "--depository",
    type=click.Path(file_okay=False, path_type=Path),
    help="Settle through this folder, which `crcc depository` serves.",
)
def demo(port: int, day: datetime | None, depository: Path | None = None) -> None:
    """Start the portal on loopback with a made-up market. Ctrl-C stops everything."""
    if os.environ.setdefault("CRCC_MODE", "demo") != "demo":
        raise click.ClickException("CRCC_MODE says this is production, where no demo can run.")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for background commands
    private = private_folder(default_data_folder())
    with suppress(KeyboardInterrupt), _only_demo(private), processes.listen(port) as listener:
        click.echo("Starting…")
        with environment.configured():
            os.environ.setdefault("CRCC_SECRET_KEY", secret_key(private))
            port = listener.getsockname()[1]
            os.environ["CRCC_SITE_URL"] = f"http://{processes.LOOPBACK}:{port}"
            environment.start_django(migrate=True)
            environment.prepare_demo(day.date() if day else None)
            if depository:
                link_demo(depository)
            with processes.running(listener, private) as children:
                while not _answers(port):
                    _revive(children)
                _welcome(port, private)
                while True:
                    _revive(children)
    click.echo("\nStopped. The demo's data is kept.")


@contextmanager
def _only_demo(private: Path) -> Iterator[None]:
    with (private / "demo.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise EmbeddedError(
                f"A demo is already running on {private.parent}. Set CRCC_DATA_DIR for another."
            ) from error
        yield


def _revive(children: list[processes.Child]) -> None:
    time.sleep(0.3)
    for child in children:
        child.revive()


def _answers(port: int) -> bool:
    connection = http.client.HTTPConnection(processes.LOOPBACK, port, timeout=3)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def _welcome(port: int, private: Path) -> None:
    from core import clock, formats
    from core.refusals import Refusal
    from core.web.pdf import load_weasyprint
    from portal.demo.logins import PASSWORD, demo_token, demo_users

    lines = [f"\ncrcc-portal demo: http://{processes.LOOPBACK}:{port}/\n"]
    lines.append(f"  {'Role':<34}{'User':<12}{'Password':<12}API token")
    lines += [f"  {user.capacity:<34}{user.username:<12}{PASSWORD:<12}{demo_token(user)}" for user in demo_users()]
    lines.append(f"\nThe demo's clock says {formats.moment(clock.now())} in Bogotá. Data and logs: {private}")
    try:
        load_weasyprint()
    except Refusal as refusal:
        lines.append(str(refusal))
    connections.close_all()
    click.echo("\n".join([*lines, "Ctrl-C stops everything."]))
