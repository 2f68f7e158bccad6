"""The book of `benchmarks.swaps` through the portal: accepted within the limits, settled and margined at the close.

python -m benchmarks.swaps_day [SWAPS] [ACCOUNTS]
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time as hour
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction

from benchmarks.swaps import DAY, made_up_book, made_up_history
from portal import environment

MEMBERS, SCENARIOS, BATCH = 10, 2_520, 10_000


@contextmanager
def timed(step: str) -> Iterator[None]:
    cpu, wall = time.process_time(), time.monotonic()
    yield
    print(f"  {step:<12}{time.process_time() - cpu:7.1f} s of CPU {time.monotonic() - wall:7.1f} s in all", flush=True)


def open_market(accounts: int) -> list[Any]:
    from accounts.members.services import admit_member
    from accounts.models import Account, Member
    from core import clock
    from core.clock import SimulatedClock
    from market.calendar import Calendar
    from market.curves.services import Quoted, load_curves
    from market.models import Parameter
    from portal.timetable.simulation import start_clock

    start_clock(SimulatedClock.Origin.REPLAY, clock.at(DAY, hour(10)))
    terms = {"name": "Made up", "kind": "individual", "technical_equity": 10**16, "segments": ["swaps"]}
    members = [admit_member(actor=None, member=Member(code=f"M{n}", **terms)) for n in range(MEMBERS)]
    curves = [
        Quoted(day, {term: round(Decimal(rate), 6) for term, rate in zip(days, rates, strict=True)})
        for day, days, rates in made_up_history(SCENARIOS)
    ]
    load_curves(actor=None, source="Made up", curves=curves)
    fixed = Calendar().business_days(DAY - timedelta(days=600), DAY)
    Parameter.objects.bulk_create(Parameter(name="ibr_overnight", effective_from=day, value="0.0875") for day in fixed)
    return Account.objects.bulk_create(
        Account(member=members[n % MEMBERS], code=f"{n:05}", kind="isa", book="swaps") for n in range(accounts)
    )


def play(swaps: int, count: int) -> None:
    from accounts.models import SwapMark
    from clearing.swaps.acceptance import receive_swaps
    from clearing.swaps.close import settle_swaps
    from clearing.swaps.rules import SwapReport
    from core.database import query
    from guarantees.close import close_margins

    parties: list[tuple[str, str]] = [(account.member.code, account.code) for account in open_market(count)]
    stakes = [stake for own in made_up_book(swaps, count) for stake in own]
    reports = []
    for n, (_owner, _notional, terms) in enumerate(stakes):
        (payer, pays_from), (receiver, receives_in) = parties[n % count], parties[(7 * n + 1) % count]
        reports.append(SwapReport(f"S{n}", DAY, hour(10), payer, pays_from, receiver, receives_in, *terms[1:6]))
    with timed("Acceptance"):
        for first in range(0, swaps, BATCH):
            receive_swaps(actor=None, reports=reports[first : first + BATCH])
    query("ANALYZE")
    with timed("Settlement"), transaction.atomic():
        settle_swaps(DAY)
    assert SwapMark.objects.count() == swaps
    query("ANALYZE")
    with timed("Margin"), transaction.atomic():
        close_margins(DAY)


def main(swaps: int = 100_000, accounts: int = 2_000) -> None:
    print(f"{swaps:,} swaps, both sides of each, in {accounts:,} accounts. The CPU time leaves PostgreSQL's out.")
    os.environ["CRCC_MODE"] = "demo"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder), broker=False):
        environment.start_django(migrate=True)
        play(swaps, accounts)
    print(f"  At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB in the process.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
