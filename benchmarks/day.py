"""Times one day of cash trades, step by step, beside bare PostgreSQL in the same run.

python -m benchmarks.day [TRADES...] [--batch TRADES] [--near-limits]
"""

import argparse
import os
import random
import resource
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import date
from datetime import time as hour
from decimal import Decimal
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from portal import environment

TRADE_DATE, SETTLEMENT_DATE = date(2026, 7, 8), date(2026, 7, 10)
MEMBERS, SHARES, BATCH = 20, 20, 200_000  # a batch is the largest file of trades that is taken
PAGES = ("/", "/trades/", "/positions/", "/instructions/", "/guarantees/margin/", "/accounts/")
STEPS = ("intake", "margins caught up", "close", "until netting", "netting", "delivery")
PAGE_TURNS = 9


@contextmanager
def timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds[step] = time.perf_counter() - started


def build_market(accounts: int) -> list[tuple[str, str]]:
    from stdnum import isin

    from accounts.members.services import admit_member
    from accounts.models import Account, Member
    from market.models import Instrument, Parameter, Price

    for number in range(SHARES):
        body = f"COZ{number:08}"
        share = Instrument.objects.create(symbol=f"S{number}", isin=body + isin.calc_check_digit(body))
        Price.objects.create(instrument=share, day=date(2026, 7, 7), close=2_000)
        Parameter.objects.create(name="fluctuation", instrument=share, effective_from=date.min, value=Decimal("0.2"))
    members = [
        admit_member(
            actor=None, member=Member(code=f"M{n}", name="Made up", kind="individual", technical_equity=10**15)
        )
        for n in range(MEMBERS)
    ]
    opened = [Account(member=members[n % MEMBERS], code=f"{n // MEMBERS:05}", kind="isa") for n in range(accounts)]
    Account.objects.bulk_create(opened, batch_size=5_000)
    return [(account.member.code, account.code) for account in opened]


def make_trades(count: int, parties: list[tuple[str, str]]) -> list[Any]:
    from clearing.trades.rules import Report

    chance = random.Random(count)
    return [
        Report(
            *(f"T{n}", TRADE_DATE, hour(10), "cash", f"S{chance.randrange(SHARES)}"),
            *(chance.randint(1, 5_000), Decimal(chance.randint(195_000, 205_000)) / 100),
            *chance.choice(parties),
            *chance.choice(parties),
        )
        for n in range(count)
    ]


def time_bare_database(reports: list[Any], seconds: dict[str, float]) -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(
            """CREATE TABLE bare (trade text PRIMARY KEY, date date, time time, product text, symbol text,
                   quantity bigint, price numeric, buyer text, buyer_account text, seller text, seller_account text,
                   end_date date, end_amount bigint, extras text);
               CREATE TABLE bare_net (member text, account text, symbol text, date date, quantity bigint, cash numeric,
                   PRIMARY KEY (member, account, symbol, date))"""
        )
        with timed(seconds, "bare COPY"), cursor.copy("COPY bare FROM STDIN") as copy:
            for report in reports:
                copy.write_row(report)
        with timed(seconds, "bare GROUP BY"):
            cursor.execute(
                """INSERT INTO bare_net SELECT member, account, symbol, date, sum(shares), -sum(round(shares * price))
                   FROM bare, LATERAL (VALUES (buyer, buyer_account, quantity), (seller, seller_account, -quantity))
                       AS side (member, account, shares) GROUP BY 1, 2, 3, 4"""
            )


def time_pages(paths: Sequence[str] = PAGES) -> dict[str, float]:
    """As one member sees them: the best of several turns."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from accounts.models import Member, User
    from core.database import query

    query("VACUUM ANALYZE")  # now, so that autovacuum does not start in the middle
    client, member = Client(headers={"Host": "localhost"}), Member.objects.get(code="M0")
    reader = User.objects.filter(username="reader").first()
    client.force_login(reader or User.objects.create_user("reader", role="member", member=member, profiles=["inquiry"]))
    turns: dict[str, float] = {}
    figures: dict[str, float] = {}
    for _ in range(PAGE_TURNS):
        for path in paths:
            with CaptureQueriesContext(connection) as queries, timed(turns, path):
                assert client.get(path).status_code == 200
            figures[f"{path} ms"] = min(figures.get(f"{path} ms", inf), turns[path] * 1_000)
            figures[f"{path} queries"] = len(queries)
    return figures


def open_market(count: int, accounts: int = 0) -> list[Any]:
    from core import clock
    from core.clock import SimulatedClock
    from core.database import query
    from portal.timetable.simulation import start_clock

    start_clock(SimulatedClock.Origin.REPLAY, clock.at(TRADE_DATE, hour(10)))
    reports = make_trades(count, build_market(accounts or count // 10))
    query("ANALYZE")
    return reports


def bring_limits_near() -> None:
    """Any use of the LRI now calls the member, so no ceiling leaves room and every trade is checked exactly."""
    from market.models import Parameter

    Parameter.objects.create(name="lri_call", effective_from=TRADE_DATE, value=0)


def take_in(reports: list[Any], batch: int = BATCH) -> None:
    from clearing.acceptance.intake import receive_trades

    for first in range(0, len(reports), batch):
        receipts = receive_trades(actor=None, reports=reports[first : first + batch])
        assert not any(receipt.reason for receipt in receipts)


def measure(count: int, batch: int = BATCH, *, near_limits: bool = False) -> dict[str, float]:
    from core import clock, ledger
    from guarantees.watch import watch_limits
    from portal.timetable.simulation import advance_to

    seconds: dict[str, float] = {}
    reports = open_market(count)
    if near_limits:
        bring_limits_near()
    time_bare_database(reports, seconds)
    with timed(seconds, "intake"):
        take_in(reports, batch)
    del reports
    with timed(seconds, "margins caught up"):  # as a worker does within seconds
        watch_limits()
    pages = time_pages([path for path in PAGES if path != "/instructions/"])
    for step, day, until in (
        ("close", TRADE_DATE, hour(19)),
        ("until netting", SETTLEMENT_DATE, hour(11, 59)),
        ("netting", SETTLEMENT_DATE, hour(12)),
        ("delivery", SETTLEMENT_DATE, hour(18)),
    ):
        with timed(seconds, step):
            assert advance_to(clock.at(day, until))
        if step == "netting":
            pages |= time_pages(["/instructions/"])
    assert not ledger.balances(ledger.HOUSE)
    return seconds | {
        "all steps": sum(seconds[step] for step in STEPS),
        "intake / bare COPY": seconds["intake"] / seconds["bare COPY"],
        "netting / bare GROUP BY": seconds["netting"] / seconds["bare GROUP BY"],
        **pages,
    }


def measure_apart(count: int, batch: int = BATCH, near_limits: bool = False) -> dict[str, float]:
    """On a database of its own. Django is set up once in a process, so each size needs a new one."""
    os.environ["CRCC_MODE"] = "demo"
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder), broker=False):
        environment.start_django(migrate=True)
        figures = measure(count, batch, near_limits=near_limits)
        from django.db import connections

        connections.close_all()
    peaks = {"Python": resource.RUSAGE_SELF, "PostgreSQL": resource.RUSAGE_CHILDREN}
    return figures | {f"{name}'s peak, MB": resource.getrusage(who).ru_maxrss / 1024 for name, who in peaks.items()}


def main(count: int, *more: int, batch: int = BATCH, near_limits: bool = False) -> None:
    sizes = (count, *more)
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        days = list(pool.map(partial(measure_apart, batch=batch, near_limits=near_limits), sizes))
    print(f"{'trades':<28}", *(f"{size:>10,}" for size in sizes), "last / first" if more else "")
    for name, first in days[0].items():
        growth = f"{days[-1][name] / first:12.2f}" if more else ""
        print(f"{name:<28}", *(f"{day[name]:10.2f}" for day in days), growth)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trades", type=int, nargs="*", default=[20_000])
    parser.add_argument("--batch", type=int, default=BATCH)
    parser.add_argument("--near-limits", action="store_true")
    chosen = parser.parse_args()
    main(*chosen.trades, batch=chosen.batch, near_limits=chosen.near_limits)
