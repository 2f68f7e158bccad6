"""Where intake's time goes, for each trade: on the clock, and in PostgreSQL's processor time.

python -m benchmarks.intake [TRADES]
"""

import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil  # type: ignore[import-untyped]

from benchmarks import day
from portal import environment


class Stopwatch:
    def __init__(self, server: psutil.Process) -> None:
        self.server = server
        self.clock: Counter[str] = Counter()
        self.database: Counter[str] = Counter()

    def _count(self, step: str, sign: int) -> None:
        self.clock[step] += sign * time.perf_counter_ns()
        self.database[step] += sign * round(sum(self.server.cpu_times()[:2]) * 1e9)

    def time(self, owner: object, name: str, step: Callable[..., str]) -> None:
        function = getattr(owner, name)

        def timed(*args: Any, **kwargs: Any) -> Any:
            self._count(step(*args), -1)
            result = function(*args, **kwargs)
            self._count(step(*args), +1)
            return result

        setattr(owner, name, timed)


def profile(count: int) -> None:
    from clearing.acceptance import intake, storing
    from core.database import query

    reports, bare = day.open_market(count), dict[str, float]()
    day.time_bare_database(reports, bare)
    watch = Stopwatch(psutil.Process(query("SELECT pg_backend_pid()")[0][0]))
    watch.time(intake, "read_reference", lambda *_: "reading accounts")
    watch.time(intake, "already_received", lambda *_: "looking for repeats")
    watch.time(intake, "LimitChecker", lambda *_: "ceilings of the limits")
    watch.time(storing, "copy_rows", lambda model, *_: f"copying {model.__name__.lower()}s")
    watch.time(storing, "add_deals", lambda *_: "positions")
    watch.time(day, "take_in", lambda *_: "all")
    day.take_in(reports)
    print(f"{'microseconds a trade':<26}{'clock':>8}{'database':>10}")
    for step in sorted(watch.clock, key=watch.clock.__getitem__):
        print(f"{step:<26}{watch.clock[step] / count / 1e3:8.1f}{watch.database[step] / count / 1e3:10.1f}")
    print(f"{'bare COPY':<26}{bare['bare COPY'] / count * 1e6:8.1f}")


if __name__ == "__main__":
    os.environ["CRCC_MODE"] = "demo"
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder), broker=False):
        environment.start_django(migrate=True)
        profile(int(sys.argv[1]) if sys.argv[1:] else 200_000)
