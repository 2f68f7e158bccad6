"""The processes under drill, and the ways to kill them. Every signal goes to a descendant of this process."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil  # type: ignore[import-untyped]
import redis

from portal.embedded import postgres, processes, valkey
from portal.embedded.folder import last_lines
from portal.embedded.processes import Child

FAULTS_OF_A_JOB = ("worker process", "whole worker", "PostgreSQL", "Valkey", "second beat")
FAULTS_OF_A_REQUEST = ("web process", "whole web server", "PostgreSQL")
WORKERS = ("worker-1", "worker-2")


class Cluster:
    """A web server, two workers of two processes each, and beat, on the embedded servers of the folder `private`."""

    def __init__(self, private: Path, app: str) -> None:
        self.private, self.run = private, Path((private / "run_folder").read_text())
        self.listener = processes.listen(0)
        self.port: int = self.listener.getsockname()[1]
        descriptor, celery = self.listener.fileno(), ["celery", f"--app={app}", "--quiet"]
        web = ["gunicorn", "portal.wsgi", f"--bind=fd://{descriptor}", "--preload", "--no-control-socket"]
        worker = [*celery, "worker", "--concurrency=2", "--without-mingle", "--without-gossip", "--without-heartbeat"]
        self.web = Child("web server", web, private / "web.log", (descriptor,))
        self.workers = {
            name: Child(name, [*worker, f"--hostname={name}"], private / f"{name}.log", variables={"PGAPPNAME": name})
            for name in WORKERS
        }
        self.beats = [Child(name, [*celery, "beat"], private / "beat.log") for name in ("beat", "second beat")]
        self.running: list[Child] = []

    def __enter__(self) -> Self:
        for child in (self.web, *self.workers.values(), self.beats[0]):
            child.start()
            self.running.append(child)
        return self

    def __exit__(self, *_error: object) -> None:
        for child in self.running:
            child.kill()
        self.listener.close()

    def strike(self, fault: str, worker: str = WORKERS[0]) -> None:
        """Cause the fault, and then start again what was killed, as a supervisor would."""
        match fault:
            case "worker process" | "web process":
                parent = self.workers[worker] if fault == "worker process" else self.web
                _kill(psutil.Process(parent.process.pid).children())
            case "whole worker":
                _restart(self.workers[worker])
            case "whole web server":
                _restart(self.web)
            case "second beat":  # it stays; the next such fault kills it and starts another
                if self.beats[1] in self.running:
                    self.beats[1].kill()
                else:
                    self.running.append(self.beats[1])
                self.beats[1].start()
            case "PostgreSQL":
                _kill_server("postgres")
                postgres.start(self.private, self.run, durable=True)
            case "Valkey":
                _kill_server("valkey")
                valkey.start(self.private, self.run)

    def require_alive(self) -> None:
        """Losing the broker or the database must end no process."""
        for child in self.running:
            if child.process.poll() is not None:
                raise RuntimeError(f"The {child.name} stopped by itself:\n{last_lines(child.log)}")

    def count_listening_workers(self) -> int:
        with redis.Redis.from_url(valkey.url(self.run).replace("redis+socket", "unix")) as broker:
            return sum(client["cmd"] == "brpop" for client in broker.client_list())


def _restart(child: Child) -> None:
    child.kill()
    child.start()


def _kill_server(name: str) -> None:
    [server] = [each for each in psutil.Process().children() if each.name().startswith(name) and _is_alive(each)]
    server.suspend()  # so that it starts no process that the list would miss
    _kill([*server.children(), server])
    with suppress(ChildProcessError):
        os.waitpid(server.pid, 0)


def _kill(victims: list[psutil.Process]) -> None:
    for victim in victims:
        with suppress(psutil.NoSuchProcess):
            victim.send_signal(signal.SIGKILL)
    while any(map(_is_alive, victims)):
        time.sleep(0.01)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
