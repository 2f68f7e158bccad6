"""Shares one pair of embedded servers among the commands that use a data folder; the last to leave stops them."""

import fcntl
import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from portal.embedded import postgres, valkey
from portal.embedded.folder import private_folder, secret_key, write_whole


@contextmanager
def embedded_servers(
    data: Path, *, database: bool = True, broker: bool = True, durable: bool = True
) -> Iterator[dict[str, str]]:
    """Yields the environment variables that point Django at the servers."""
    private = private_folder(data)
    with (private / "users.lock").open("w") as users:
        with _alone(private):
            fcntl.flock(users, fcntl.LOCK_SH)
            run = _run_folder(private)
        try:
            with _alone(private):
                if database and not postgres.is_running(run):
                    postgres.start(private, run, durable)
                if broker and not valkey.is_running(run):
                    valkey.start(private, run)
                variables = (
                    {"DATABASE_URL": postgres.url(run), "CRCC_SECRET_KEY": secret_key(private)} if database else {}
                )
                variables |= {"REDIS_URL": valkey.url(run)} if broker else {}
            yield variables
        finally:
            with uninterrupted(), _alone(private):
                try:
                    fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    pass
                else:
                    valkey.stop(run)
                    postgres.stop(private, run)
                    shutil.rmtree(run, ignore_errors=True)
                fcntl.flock(users, fcntl.LOCK_UN)


@contextmanager
def _alone(private: Path) -> Iterator[None]:
    with (private / "start.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A second Ctrl-C must not leave a server behind."""
    before = {stop: signal.signal(stop, signal.SIG_IGN) for stop in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)


def _run_folder(private: Path) -> Path:
    """Sockets live under /tmp, because their paths are limited to about a hundred bytes."""
    pointer = private / "run_folder"
    if pointer.exists():
        known = Path(pointer.read_text())
        owner = known / "owner"
        # A copied data folder must not attach to the original's servers, nor anyone plant a folder of that name.
        if os.access(owner, os.R_OK) and known.lstat().st_uid == os.geteuid() and owner.read_text() == str(private):
            return known
    run = Path(tempfile.mkdtemp(prefix="crcc-", dir="/tmp"))
    (run / "owner").write_text(str(private))
    write_whole(pointer, str(run))
    return run
