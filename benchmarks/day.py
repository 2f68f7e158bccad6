"""Times one day of cash trades, step by step, beside bare PostgreSQL in the same run.

python -m benchmarks.day [TRADES]
"""

import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from datetime import time as hour
from decimal import Decimal
from pathlib import Path
from typing import Any

from portal import environment

TRADE_DATE, SETTLEMENT_DATE = date(2026, 7, 8), date(2026, 7, 10)
MEMBERS, SHARES, BATCH = 20, 20, 50_000
PAGES = ("/", "/trades/", "/positions/", "/instructions/", "/guarantees/margin/", "/accounts/")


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


def time_pages() -> None:
    """As one member sees them after netting: the best of three."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from accounts.models import Member, User

    client, member = Client(headers={"Host": "localhost"}), Member.objects.get(code="M0")
    client.force_login(User.objects.create_user("reader", role="member", member=member, profiles=["inquiry"]))
    for path in PAGES:
        turns: dict[str, float] = {}
        for turn in "123":
            with CaptureQueriesContext(connection) as queries, timed(turns, turn):
                assert client.get(path).status_code == 200
        print(f"  {path:<24}{min(turns.values()):8.3f} s{len(queries):4} queries")


def measure(count: int) -> dict[str, float]:
    from clearing.trades.intake import receive_trades
    from core import clock, ledger
    from core.clock import SimulatedClock
    from core.database import query
    from portal.timetable.simulation import advance_to, start_clock

    seconds: dict[str, float] = {}
    start_clock(SimulatedClock.Origin.REPLAY, clock.at(TRADE_DATE, hour(10)))
    reports = make_trades(count, build_market(count // 10))
    query("ANALYZE")
    time_bare_database(reports, seconds)
    with timed(seconds, "intake"):
        for first in range(0, count, BATCH):
            receipts = receive_trades(actor=None, reports=reports[first : first + BATCH])
            assert not any(receipt.reason for receipt in receipts)
    del reports
    for step, day, until in (
        ("close", TRADE_DATE, hour(19)),
        ("until netting", SETTLEMENT_DATE, hour(11, 59)),
        ("netting", SETTLEMENT_DATE, hour(12)),
        ("delivery", SETTLEMENT_DATE, hour(18)),
    ):
        with timed(seconds, step):
            assert advance_to(clock.at(day, until))
        if step == "netting":
            query("ANALYZE")
            time_pages()
    assert not ledger.balances(ledger.HOUSE)
    return seconds


def main(count: int) -> None:
    print(f"{count:,} trades on {count // 10:,} accounts")
    os.environ["CRCC_MODE"] = "demo"
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder), broker=False):
        environment.start_django(migrate=True)
        seconds = measure(count)
    for step, spent in seconds.items():
        print(f"  {step:<24}{spent:8.2f} s")
    print(f"  intake / bare COPY      {seconds['intake'] / seconds['bare COPY']:8.1f}")
    print(f"  netting / bare GROUP BY {seconds['netting'] / seconds['bare GROUP BY']:8.1f}")
    print(f"  peak memory             {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:8.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
