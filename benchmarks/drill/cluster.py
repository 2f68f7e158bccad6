"""The processes under drill, and the ways to kill or freeze them. Every signal goes to a descendant of this process."""

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import psutil  # type: ignore[import-untyped]
import redis

from benchmarks.drill.faults import Blow
from benchmarks.drill.forks import Forked
from portal.celery import nudge
from portal.demo.time_travel import follow_target
from portal.embedded import postgres, processes, valkey
from portal.embedded.folder import last_lines

WORKERS = ("worker-1", "worker-2")
SHORT_FREEZE, LONG_FREEZE = 1.2, 11  # seconds: the product's time-outs are of 1 and of 10
FREEZES = {
    Blow.POSTGRES_FROZEN: ("postgres", SHORT_FREEZE),
    Blow.POSTGRES_FROZEN_LONG: ("postgres", LONG_FREEZE),
    Blow.VALKEY_FROZEN: ("valkey", SHORT_FREEZE),
    Blow.VALKEY_FROZEN_LONG: ("valkey", LONG_FREEZE),
}


class Cluster:
    """A web server, two workers of two processes each, and beat, on the embedded servers of the folder `private`."""

    def __init__(self, private: Path, *, has_workers: bool) -> None:
        self.has_workers = has_workers
        self.private, self.run = private, Path((private / "run_folder").read_text())
        self.listener = processes.listen(0)
        self.port: int = self.listener.getsockname()[1]
        celery = ["celery", "--app=portal.celery", "--quiet"]
        web = ["gunicorn", "portal.wsgi", "--threads=2", "--preload", "--timeout=300", "--no-control-socket"]
        worker = [*celery, "worker", "--concurrency=2", "--without-mingle", "--without-gossip", "--without-heartbeat"]
        self.web = Forked("web server", web, private / "web.log", self.listener)
        self.workers = {
            name: Forked(name, [*worker, f"--hostname={name}"], private / f"{name}.log") for name in WORKERS
        }
        self.beat, self.second_beat = (
            Forked(name, [*celery, "beat"], private / "beat.log") for name in ("beat", "second beat")
        )
        self.running: list[Forked] = []

    def __enter__(self) -> Self:
        for child in (self.web, *self.workers.values(), self.beat) if self.has_workers else (self.web,):
            child.start()
            self.running.append(child)
        return self

    def __exit__(self, *_error: object) -> None:
        for child in self.running:
            child.kill()
        self.listener.close()

    def strike(self, blow: Blow, meanwhile: Callable[[], object], worker: str = WORKERS[0]) -> None:
        """Then starts again what was killed, as a supervisor would. A freeze lasts at least until `meanwhile` ends."""
        match blow:
            case Blow.WORKER_PROCESS | Blow.WEB_PROCESS:
                parent = self.workers[worker] if blow == Blow.WORKER_PROCESS else self.web
                _kill(psutil.Process(parent.pid).children())
            case Blow.WORKER:
                _restart(self.workers[worker])
            case Blow.WEB_SERVER:
                _restart(self.web)
            case Blow.SECOND_BEAT:
                self.end_second_beat()
                self.second_beat.start()
                self.running.append(self.second_beat)
            case Blow.POSTGRES:
                _kill_server("postgres")
                postgres.start(self.private, self.run, durable=True)
            case Blow.VALKEY:
                _kill_server("valkey")
                valkey.start(self.private, self.run)
            case _:
                with _frozen(*FREEZES[blow]):
                    meanwhile()

    def tick(self) -> None:
        """Spares the wait for beat, and repeats its message. With no workers, this process runs the timetable."""
        self.require_alive()
        if self.has_workers:
            nudge("tick")
        else:
            follow_target()

    def end_second_beat(self) -> None:
        if self.second_beat in self.running:
            self.second_beat.kill()
            self.running.remove(self.second_beat)

    def require_alive(self) -> None:
        """Losing the broker or the database must end no process."""
        for child in self.running:
            if not child.process.is_alive():
                raise RuntimeError(f"The {child.name} stopped by itself:\n{last_lines(child.log)}")

    def count_listening_workers(self) -> int:
        with redis.Redis.from_url(valkey.url(self.run).replace("redis+socket", "unix")) as broker:
            return sum(client["cmd"] == "brpop" for client in broker.client_list())


def _restart(child: Forked) -> None:
    child.kill()
    child.start()


def _halt_server(name: str) -> list[psutil.Process]:
    """Its processes, itself last. It is stopped first, so that it starts none that the list would miss."""
    [server] = [each for each in psutil.Process().children() if each.name().startswith(name) and _is_alive(each)]
    server.suspend()
    while server.status() != psutil.STATUS_STOPPED:
        time.sleep(0.001)
    return [*server.children(), server]


def _kill_server(name: str) -> None:
    victims = _halt_server(name)
    _kill(victims)
    with suppress(ChildProcessError):
        os.waitpid(victims[-1].pid, 0)


@contextmanager
def _frozen(name: str, seconds: float) -> Iterator[None]:
    victims = _halt_server(name)
    thaw_at = time.monotonic() + seconds
    try:
        _signal(victims, signal.SIGSTOP)
        yield
        time.sleep(max(0, thaw_at - time.monotonic()))
    finally:
        _signal(victims, signal.SIGCONT)


def _signal(victims: list[psutil.Process], number: signal.Signals) -> None:
    for victim in victims:
        with suppress(psutil.NoSuchProcess):
            victim.send_signal(number)


def _kill(victims: list[psutil.Process]) -> None:
    _signal(victims, signal.SIGKILL)
    while any(map(_is_alive, victims)):
        time.sleep(0.01)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
