"""Runs gunicorn and Celery by their own command lines, in processes forked from one that has imported everything."""

import multiprocessing
import os
import runpy
import signal
import socket
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["benchmarks.drill.preload", __name__])


class Forked:
    def __init__(self, name: str, arguments: Sequence[str], log: Path, listener: socket.socket | None = None) -> None:
        self.name, self.arguments, self.log, self.listener = name, arguments, log, listener

    def start(self) -> None:
        self.process = FORKS.Process(target=_become, args=(self.name, self.arguments, self.log, self.listener))
        self.process.start()

    @property
    def pid(self) -> int:
        assert self.process.pid
        return self.process.pid

    def kill(self) -> None:
        """With all its children."""
        self.process.kill()  # first, since it may not have made its group yet
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self.process.join()


def _become(name: str, arguments: Sequence[str], log: Path, listener: socket.socket | None) -> None:
    os.setsid()
    threading.Thread(target=_end_with_the_drill, daemon=True).start()
    with log.open("a") as output:
        os.dup2(output.fileno(), sys.stdout.fileno())
        os.dup2(output.fileno(), sys.stderr.fileno())
    os.environ.update(PGAPPNAME=name, CELERY_SKIP_CHECKS="1")
    sys.argv = [*arguments, *([f"--bind=fd://{listener.detach()}"] if listener else [])]
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


def _end_with_the_drill() -> None:
    drill = multiprocessing.parent_process()
    assert drill
    drill.join()
    os.killpg(os.getpid(), signal.SIGKILL)
