"""Running totals follow their rows, and are filled for a database that had none."""

from importlib import import_module

from django.db import connection
from django.db.migrations import RunSQL

from accounts.models import PositionTally
from clearing.annulment.services import annul_trade
from clearing.trades.tally import totals_seen_by
from core.database import query
from guarantees import exposures
from portal.verify.report import verify_books
from tests.house import FRIDAY, WEDNESDAY

FILLING = {"clearing": "0002_tallies", "guarantees": "0002_tallies", "accounts": "0004_stored_lists_and_tallies"}


def trade_a_little(house):
    house.trade("M01/T0101", "M02/T0101", 100)
    house.trade("M04/C0001", "M01/T0102", 30)
    house.trade("M03/T0101", "M02/T0101", 7)
    house.trade("M01/T0101", "M02/T0101", symbol="NOPE")
    annul_trade(actor=house.user("exchange"), trade=house.trade(quantity=5), note="Sent in error")


def total_on(house, who, path):
    return house.browser(who).get(path).context["totals"][0][1].replace("\xa0", " ").replace("−", "-")


def test_each_reader_gets_the_totals_of_its_own_rows(house):
    trade_a_little(house)
    seen = {who: totals_seen_by(house.user(who), WEDNESDAY) for who in ("M01", "M04", "operator", "A01")}
    assert [each["accepted"] for each in seen.values()] == [(2, 260_000), (1, 60_000), (3, 274_000), (0, 0)]
    assert [each["rejected"].trades for each in seen.values()] == [1, 0, 1, 0]
    house.go(FRIDAY, "12:00")
    for page in ("/positions/", "/instructions/"):
        assert total_on(house, "M02", page) == "$ 214,000"
        assert total_on(house, "M01", f"{page}?member=M04&settlement_date={FRIDAY}").endswith("60,000")
        assert total_on(house, "M01", f"{page}?account=T0102") == "$ 60,000"
        assert total_on(house, "operator", page) == "$ 0"


def test_verify_finds_a_total_that_has_drifted(house):
    trade_a_little(house)
    assert not verify_books().failed
    PositionTally.objects.filter(member=house.members["M02"]).update(cash=1)
    [finding] = verify_books().failed
    assert "the sum is 1, should be 214,000" in finding.examples[0]


def test_an_upgrade_fills_the_totals_from_what_was_stored(live_house):
    trade_a_little(live_house)
    live_house.go(FRIDAY, "12:00")
    live_house.api("M01").get("/api/v1/limits/")
    live_house.trade("M02/T0102", "M03/T0102", 10)
    live_house.api("M01").get("/api/v1/limits/")
    query("TRUNCATE clearing_tradetally, clearing_instructiontally, guarantees_exposuretally, accounts_positiontally")
    for app, name in FILLING.items():
        for step in import_module(f"{app}.migrations.{name}").Migration.operations:
            if isinstance(step, RunSQL):
                connection.cursor().execute(step.sql)
    assert not verify_books().failed
    assert totals_seen_by(live_house.user("operator"), WEDNESDAY)["accepted"] == (3, 274_000)
    assert exposures.lri_use()[live_house.members["M02"].pk] == 10 * 400
