"""Backups are PostgreSQL's own custom-format dumps, so they can be read without this program too."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import click
import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from core.message_ids import KEEP_AHEAD
from portal import environment
from portal.commands.options import FILE
from portal.embedded import postgres
from portal.sockets import DATABASE_OPTIONS

MARK = "core_auditrecord"  # a table that every clearing house has
TABLES = """SELECT c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
            WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'"""

SYSTEM_FOLDERS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin")  # Debian's and Red Hat's, which are off the PATH


class Server(NamedTuple):
    version: int
    needs_tls: bool


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Write a consistent copy of the whole database to a new FILE. The portal may keep running."""
    if file.exists():
        raise click.ClickException(f"{file} exists, and a backup never overwrites. Name another file.")
    if not file.parent.is_dir():
        raise click.ClickException(f"There is no folder {file.parent}.")
    with environment.configured(broker=False):
        server, tables = _inspect()
        if MARK not in tables:
            raise click.ClickException("This database holds no clearing house. Check DATABASE_URL or CRCC_DATA_DIR.")
        # Only the owner reads the draft, and it takes its name only once it is whole and on the disk.
        descriptor, draft = tempfile.mkstemp(dir=file.parent, prefix=f".{file.name}.")
        try:
            _run("pg_dump", server, "--format=custom", f"--file={draft}")
            os.fsync(descriptor)
            Path(draft).rename(file)
        finally:
            os.close(descriptor)
            Path(draft).unlink(missing_ok=True)
    click.echo(f"Saved {len(tables)} tables in {file} ({file.stat().st_size / 1e6:.1f} MB).")


@click.command()
@click.argument("file", type=FILE)
def restore(file: Path) -> None:
    """Load a backup into an empty database, all or nothing."""
    with file.open("rb") as opened:
        if opened.read(5) != b"PGDMP":
            raise click.ClickException(f"{file} is not a backup made by `crcc backup`.")
    with environment.configured(broker=False):
        server, tables = _inspect()
        if tables:
            raise click.ClickException(
                "This database already holds data, and was left unchanged. "
                "Point DATABASE_URL at an empty database, or CRCC_DATA_DIR at a new folder."
            )
        if MARK not in _run("pg_restore", server, "--list", str(file.resolve())):
            raise click.ClickException(f"{file} is a backup of something other than a clearing house.")
        _run("pg_restore", server, "--single-transaction", "--no-owner", "--no-privileges", str(file.resolve()))
        with psycopg.connect(make_conninfo("", **_address()), autocommit=True) as connection:
            connection.execute(KEEP_AHEAD)
            connection.execute("ANALYZE")  # a dump has no statistics, and without them the first close crawls
        click.echo(f"Restored {len(_inspect()[1])} tables from {file}.")


def _address() -> dict[str, str]:
    try:
        options = DATABASE_OPTIONS | conninfo_to_dict(os.environ["DATABASE_URL"])
        return {option: str(value) for option, value in options.items()}
    except psycopg.ProgrammingError:  # its text would repeat the password
        raise click.ClickException("DATABASE_URL reads postgresql://USER:PASSWORD@HOST:PORT/DATABASE.") from None


def _inspect() -> tuple[Server, list[str]]:
    """The server, and the database's tables."""
    with psycopg.connect(make_conninfo("", **_address())) as connection:
        mode = connection.info.get_parameters().get("sslmode", os.environ.get("PGSSLMODE", "prefer"))
        needs_tls = connection.pgconn.ssl_in_use or mode.startswith(("require", "verify"))
        server = Server(connection.info.server_version // 10_000, needs_tls)
        return server, [name for (name,) in connection.execute(TABLES)]


def _major(program: Path) -> int:
    said = subprocess.run([program, "--version"], capture_output=True, text=True, check=False).stdout
    return int(found[0]) if (found := re.search(r"\d+", said)) else 0


def _program(name: str, server: Server) -> str:
    """The oldest that is not older than the server: a newer one writes settings that the server does not know.

    Ours come first, unless the connection is encrypted: they are built without TLS.
    """
    shipped = [] if server.needs_tls else [*postgres.binaries().parent.parent.glob(f"pginstall*/bin/{name}")]
    on_path = [Path(found)] if (found := shutil.which(name)) else []
    installed = [path for folder in SYSTEM_FOLDERS for path in Path("/").glob(f"{folder}/{name}")]
    for programs in (shipped, on_path, installed):
        if fitting := [(version, path) for path in programs if (version := _major(path)) >= server.version]:
            return str(min(fitting)[1])
    over_tls = f" over TLS, which the {name} that comes with this package lacks" if server.needs_tls else ""
    raise click.ClickException(
        f"The server runs PostgreSQL {server.version}{over_tls}. Install a {name} of that version or later "
        f"(on Debian, postgresql-client-{server.version}), and put it on the PATH."
    )


def _run(name: str, server: Server, *arguments: str) -> str:
    address = _address()
    # Any local user can read a command line, but not an environment.
    secret = {"PGPASSWORD": address.pop("password")} if "password" in address else {}
    command = [_program(name, server), "--no-password", f"--dbname={make_conninfo('', **address)}", *arguments]
    done = subprocess.run(
        command, capture_output=True, text=True, errors="replace", env=os.environ | secret, check=False
    )
    if done.returncode:
        raise click.ClickException(f"Nothing was changed, because {name} failed:\n{done.stderr.strip()[-2_000:]}")
    return done.stdout
