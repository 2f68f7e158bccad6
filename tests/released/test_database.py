"""What a release stored opens whole, and the house carries on. `three_days.py` tells what each dump holds."""

import json
import lzma
from collections import Counter
from decimal import Decimal
from functools import partial
from urllib.parse import urlencode
from uuid import uuid4

import psycopg
import pytest
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection
from django.db.models import Sum
from psycopg.types.json import set_json_loads

from accounts.models import Position, User
from clearing.models import Charge, Delay, Instruction, Package, Payment, Trade
from core import clock, ledger
from guarantees.models import AccountClose, Holding
from market.models import Instrument, Price
from portal.models import Report, Statement
from portal.timetable.simulation import advance_to
from tests.commands import crcc
from tests.house import FRIDAY, PASSWORD, THURSDAY, TUESDAY, WEDNESDAY, holdings, moment, net_flow
from tests.released.database import DATABASES
from tests.released.three_days import NEXT_WEDNESDAY


@pytest.fixture
def empty_database(django_db_modify_db_settings, django_db_blocker):
    """The URL of a new database on the tests' server, which Django uses meanwhile."""
    usual, name = connection.settings_dict["NAME"], f"test_released_{uuid4().hex}"
    with django_db_blocker.unblock():
        on_the_server(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        switch_to(name)
        try:
            yield url_of(name)
        finally:
            switch_to(usual)
            on_the_server(f"DROP DATABASE {name} WITH (FORCE)")


def url_of(database):
    address = {key.lower(): connection.settings_dict[key] for key in ("USER", "PASSWORD", "HOST", "PORT")}
    return f"postgresql:///{database}?{urlencode({key: value for key, value in address.items() if value})}"


def on_the_server(statement):
    with psycopg.connect(url_of("postgres"), autocommit=True) as server:
        server.execute(statement)


def switch_to(database):
    connection.close()
    connection.settings_dict["NAME"] = database
    ContentType.objects.clear_cache()


def rows_by_table(url):
    with psycopg.connect(url) as database:
        set_json_loads(partial(json.loads, parse_float=Decimal), database)
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        return {
            table: [row for (row,) in database.execute(f'SELECT to_jsonb(t.*) FROM "{table}" t')] for (table,) in tables
        }


def lost_rows(before, after):
    """How many rows of each table are gone or changed. New tables, columns and rows are no loss."""
    lost = {}
    for table, rows in before.items():
        columns = list(rows[0]) if rows else []
        had, has = (
            Counter(repr([row.get(column) for column in columns]) for row in each)
            for each in (rows, after.get(table, []))
        )
        lost[table] = (had - has).total()
    return {table: count for table, count in lost.items() if count}


def test_only_a_row_that_is_gone_or_changed_counts_as_lost():
    before = {"grown": [{"id": 1}], "changed": [{"id": 1, "cash": 5}], "dropped": [{"id": 1}, {"id": 2}]}
    after = {"grown": [{"id": 1, "new": 0}, {"id": 2, "new": 0}], "changed": [{"id": 1, "cash": 6}], "new": [{"id": 1}]}
    assert lost_rows(before, after) == {"changed": 1, "dropped": 2}


@pytest.mark.parametrize("release", sorted({"4656175", *(each.name[:7] for each in DATABASES.glob("*.sql.xz"))}))
def test_a_released_database_opens_whole_and_runs_two_more_days(empty_database, release):
    with psycopg.connect(empty_database) as database:
        database.execute(lzma.decompress((DATABASES / f"{release}.sql.xz").read_bytes()))
    stored = rows_by_table(empty_database)

    call_command("migrate", verbosity=0)
    migrated = rows_by_table(empty_database)
    # The running totals of positions are split by payer, and keep their sums.
    assert summed(stored.pop("accounts_positiontally")) == summed(migrated["accounts_positiontally"])
    assert lost_rows(stored, migrated) == {}
    check_fridays_close()

    run_day(TUESDAY, future_at=4_030)
    run_day(NEXT_WEDNESDAY, future_at=4_000)
    check_that_what_was_open_has_settled()
    verified = crcc("verify", DATABASE_URL=empty_database, CRCC_MODE="demo", CRCC_SECRET_KEY="tests")
    assert verified.returncode == 0, verified.stdout + verified.stderr
    assert "The books are in order." in verified.stdout


def summed(tallies):
    totals = Counter()
    for row in tallies:
        for figure in ("positions", "cash"):
            totals[row["member_id"], row["settlement_date"], figure] += row[figure]
    return totals


def run_day(day, future_at):
    assert advance_to(moment(day, "10:00"))
    for symbol, close in (("ECOPETROL", 2_000), ("ISA", 20_000), ("USDF", future_at)):
        Price.objects.create(instrument=Instrument.objects.get(symbol=symbol), day=day, close=close)
    assert advance_to(moment(day, "23:00"))


def check_fridays_close():
    assert clock.now() == moment(FRIDAY, "23:00")
    assert User.objects.get(username="M01").check_password(PASSWORD)
    assert holdings(Trade.objects.get(trade="ALLOCATED"), "buy") == {"T0102": (200, 400_000), "C0001": (100, 200_000)}
    netted = Instruction.objects.get(member__code="M03", account__code="T0101")
    assert (netted.quantity, netted.cash) == (50 - 300, 300 * 2_000 - 50 * 2_010)
    assert Delay.objects.get().pending == 100 - 60
    assert legs("repo") == legs("ttv") == {"opening": "settled", "return": "scheduled"}
    assert Holding.objects.get(purpose="repo").quantity > 0
    assert Holding.objects.get(account__code="T0102", instrument__symbol="ISA").quantity == 300
    assert Package.objects.get().state == "A"
    # Two contracts of 50,000 dollars, bought at 4,000; the dollar's fluctuation is 6.3%.
    assert variations() == {WEDNESDAY: 1_000_000, THURSDAY: -500_000, FRIDAY: 1_500_000}
    close = AccountClose.objects.get(account__member__code="M01", account__code="P0101", business_date=FRIDAY)
    assert close.required == 100_000 * 4_020 * Decimal("0.063")
    assert closes_with(Statement) == closes_with(Report) == {WEDNESDAY, THURSDAY, FRIDAY}


def check_that_what_was_open_has_settled():
    assert Delay.objects.get().pending == 0
    assert net_flow("securities:M04:T0101", "ISA") == 100
    assert legs("repo") == legs("ttv") == {"opening": "settled", "return": "settled"}
    assert Holding.objects.get(purpose="repo").quantity == 0
    assert net_flow("securities:M01:T0101", "ECOPETROL") == 400
    assert Payment.objects.get(agent__code="A01").amount == -400 * 2_000
    assert set(Position.objects.values_list("instrument__symbol", flat=True)) == {"USDF"}
    assert (variations()[TUESDAY], variations()[NEXT_WEDNESDAY]) == (1_000_000, -3_000_000)
    assert closes_with(Statement) == closes_with(Report) == {WEDNESDAY, THURSDAY, FRIDAY, TUESDAY, NEXT_WEDNESDAY}
    assert ledger.balances("house") == {}


def legs(product):
    return dict(Trade.objects.get(product=product).legs.values_list("kind", "status"))


def variations():
    charges = Charge.objects.filter(concept="variation", member__code="M01")
    return dict(charges.values_list("computed_on").annotate(Sum("amount")))


def closes_with(model):
    return set(model.objects.values_list("business_date", flat=True))
