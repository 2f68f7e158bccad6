"""Runs the web server, a worker and beat as children, and keeps them running."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from portal.embedded.folder import EmbeddedError, last_lines
from portal.embedded.servers import uninterrupted

LOOPBACK = "127.0.0.1"
MOST_DEATHS_A_MINUTE = 3
STOP_SECONDS = 15
PR_SET_PDEATHSIG = 1


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port), backlog=256)
    except OSError as error:
        raise EmbeddedError(f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Set PORT.") from error


@dataclass
class Child:
    name: str
    arguments: list[str]
    log: Path
    descriptors: tuple[int, ...] = ()
    deaths: list[float] = field(default_factory=list)
    variables: dict[str, str] = field(default_factory=dict)

    def start(self) -> None:
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", *self.arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=os.environ | self.variables,
                pass_fds=self.descriptors,
                start_new_session=True,
                preexec_fn=_end_with_parent,
            )

    def revive(self) -> None:
        if self.process.poll() is None:
            return
        self.kill()
        self.deaths = [*(moment for moment in self.deaths if moment > time.monotonic() - 60), time.monotonic()]
        if len(self.deaths) > MOST_DEATHS_A_MINUTE:
            raise EmbeddedError(f"The {self.name} keeps stopping:\n{last_lines(self.log)}")
        print(f"The {self.name} stopped; starting it again. See {self.log}", file=sys.stderr)
        self.start()

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


@contextmanager
def running(listener: socket.socket, logs: Path) -> Iterator[list[Child]]:
    web = ["gunicorn", "portal.wsgi", f"--bind=fd://{listener.fileno()}", "--workers=2", "--threads=8", "--preload"]
    web += ["--timeout=300", "--graceful-timeout=2", "--no-control-socket"]
    celery = ["celery", "--app=portal.celery", "--quiet"]
    worker = [*celery, "worker", "--concurrency=1", "--without-mingle", "--without-gossip", "--without-heartbeat"]
    children = [
        Child("web server", web, logs / "web.log", (listener.fileno(),)),
        Child("worker", worker, logs / "worker.log"),
        Child("beat", [*celery, "beat"], logs / "beat.log"),
    ]
    started = []
    try:
        for child in children:
            child.log.write_text("")
            child.start()
            started.append(child)
        yield children
    finally:
        with uninterrupted():
            for child in started:
                child.process.terminate()
            deadline = time.monotonic() + STOP_SECONDS
            for child in started:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(max(0, deadline - time.monotonic()))
                child.kill()
