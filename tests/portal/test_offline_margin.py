"""`crcc margin`. No test here asks for the database, so touching it would fail."""

import csv
import json
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.commands import PROJECT, clean_environment
from tests.house import SHARED, needs_shared
from tests.portal.offline import run, write

PRICES = """date,symbol,close,volatility 2026-07-15,ISA,1000, 2026-07-16,ISA,7, 2026-07-14,F1,4000,
2026-07-15,N1,4000, 2026-07-15,C1,50,"""
INSTRUMENTS = """symbol,kind,fluctuation,group,multiplier,expiry,strike ISA,share,0.1,,,,
F1,future,,USD,1000,2026-09-09,
N1,forward,,USD,1,2026-09-09, C1,call,,USD,1000,2026-09-09,4000 OLD,future,,USD,1,2026-07-14,
ODD,future,,NONE,1,2026-09-09, F2,future,,USD,1000,2026-12-09,"""
SHARES = "account,symbol,quantity,price,settlement_date,method"
LEGS = "account,symbol,quantity,product,amount,settlement_date"


@pytest.fixture
def margin(tmp_path):
    def margin(positions, *options, **files):
        write(tmp_path, **{"prices": PRICES, "instruments": INSTRUMENTS, "positions": positions, **files})
        paths = tmp_path / "positions.csv", "--prices", tmp_path / "prices.csv"
        return run("margin", *paths, "--date", "2026-07-15", "--format", "csv", *options)

    return margin


def rows(result):
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(result.stdout.splitlines()))


@pytest.mark.parametrize(
    ("positions", "required"),
    [
        (f"{SHARES} A,ISA,10,1010,2026-07-17, A,ISA,-4,1000,2026-07-17,", 600 + 100),
        (f"{SHARES} A,ISA,10,1000,2026-07-17, A,ISA,-4,1000,2026-07-16,", 1400),
        (f"{SHARES} A,ISA,10,1000,2026-07-17, A,ISA,-4,1000,2026-07-17,gross", 1400),
        (f"{SHARES} A,ISA,10,1000,2026-07-17,daily A,ISA,-4,1000,2026-07-17,", 1000),
        (f"{SHARES} A,ISA,10,1000,2026-07-17, A,ISA,-4,1000,2026-07-15,", 1400 - 2 * 400),
        (f"{LEGS} A,ISA,-10,ttv,30,2026-08-14", 1000 + 10_000 + 30),
        (f"{LEGS} A,ISA,10,repo,11220,2026-09-27", 1000 + 11_000 - 10_000),  # 73 days at 10% discount by 1.02
        ("account,symbol,quantity,rise A,F1,-2,0.14", 2 * 252_000 * 114 // 100),
        ("account,symbol,quantity,side A,F1,3,buy A,F1,2,venta", 252_000),
        ("account,symbol,quantity,price A,N1,100,4010", 25_200 + 1000),
        (f"{SHARES} A,ISA,10,1,2026-07-17, A,F1,1,,,", 252_000),  # a gain in one segment does not pay for another
    ],
)
def test_margins_follow_the_rules_and_their_terms_add_up(margin, positions, required):
    assert [row["required"] for row in rows(margin(positions, "--rate", "10%"))] == [str(required)]
    *terms, total = (Decimal(row["amount"]) for row in rows(margin(positions, "--rate", "10%", "--explain")))
    assert sum(terms) == total == required


@pytest.mark.parametrize(
    ("positions", "options", "message"),
    [
        (
            "account,symbol,quantity A,NOPE,1",
            (),
            "positions.csv, row 2, column symbol ('NOPE'): This symbol is unknown",
        ),
        ("account,symbol,quantity A,F1,1.5", (), "whole number"),
        ("account,symbol,quantity A,F2,1", (), "Contract F2 has no closing price"),
        ("account,symbol,quantity A,C1,1", (), "need the overnight IBR"),
        ("account,symbol,quantity A,C1,1", ("--rate", "0.09"), "Contract C1 has no volatility"),
        ("account,symbol,quantity A,F1,1", ("--rate", "9"), "not a fraction"),
        ("account,symbol,quantity A,F1,1", ("--date", "15/07/2026"), "YYYY-MM-DD"),
        ("account,symbol,quantity A,OLD,1", (), "expired on 2026-07-14"),
        ("account,symbol,quantity A,ODD,1", (), "NONE, has no parameters"),
        ("account,symbol,quantity A,N1,1", (), "price it was traded at"),
        ("account,symbol,quantity A,ISA,1", (), "column settlement_date"),
        ("account,symbol,quantity,side A,F1,-1,sell", (), "has no sign"),
        (f"{SHARES} A,GEB,1,5,2026-07-17,", (), "no close on or before 2026-07-15"),
        (f"{SHARES} A,ISA,1,5,2026-07-17,net A,ISA,1,5,2026-07-17,gross", (), "another method"),
        (f"{LEGS} A,F1,1,repo,5,2026-07-17", (), "cannot be held as a repo"),
    ],
)
def test_bad_input_prints_its_cause_and_no_figure(margin, positions, options, message):
    result = margin(positions, *options)
    assert result.exit_code and not result.stdout
    assert message in result.stderr


def test_a_percentage_typed_as_a_number_is_refused(margin):
    result = margin("account,symbol,quantity A,F1,1", prices="date,symbol,close,volatility 2026-07-15,C1,5,14")
    assert "write 0.14 or 14%" in result.stderr


def test_a_stale_price_is_used_and_said(margin):
    assert "The close of F1 is stale: it is that of 2026-07-14." in margin("account,symbol,quantity A,F1,1").stderr


def test_the_index_offsets_a_share_by_the_hedge_ratio_of_the_prices(margin):
    instruments = """symbol,kind,group,multiplier,expiry I,future,COLCAP,1000,2026-09-09
    E,future,ECOPETROL,1000,2026-09-09"""
    today = "date,symbol,close 2026-07-15,I,1000 2026-07-15,E,1190"
    positions = "account,symbol,quantity A,I,5 A,E,-1"
    alone = margin(positions, instruments=instruments, prices=today)
    assert (rows(alone)[0]["required"], "is left out" in alone.stderr) == (str(595_000 + 166_600), True)
    history = f"{today} 2026-06-30,COLCAP,1000 2026-06-30,ECOPETROL,1190"
    # The ratio is 0.5 × 14 / 11.9 × 1.19 = 0.7 of the index per share, and each side gets half back.
    credit = 700 * 119 // 2 + 166_600 // 2
    assert rows(margin(positions, instruments=instruments, prices=history))[0]["required"] == str(761_600 - credit)


def test_the_sample_runs_in_a_process_with_no_server(tmp_path):
    program = "from portal.commands.margin import margin; margin()"
    command = [sys.executable, "-c", program, "--sample", "--explain", "--format", "json"]
    environment = clean_environment(CRCC_DATA_DIR=tmp_path / "data")
    done = subprocess.run(command, cwd=PROJECT, env=environment, capture_output=True, check=True, timeout=120)
    accounts = {each["account"]: each for each in json.loads(done.stdout)["accounts"]}
    assert accounts["P1401"]["required"] == 29_964_000 + 1_400_000 + 21_700_000 - 502_500
    assert len(accounts["V0101"]["scenarios"]["USD"]) == 22
    assert not (tmp_path / "data").exists()


def test_the_table_explains_and_the_bare_command_points_to_the_sample():
    assert all(words in run("margin", "--sample", "--explain").stdout for words in ("time spreads", "52,561,500"))
    assert "--sample" in run("margin").stderr


@needs_shared
def test_a_week_of_derivatives_matches_the_expected_margins(tmp_path):
    folder = SHARED / "scenarios" / "derivatives-week"
    trades, expected = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for name in ("trades.csv", "expected/margins.csv")
    )
    found = []
    for day in sorted({row["date"] for row in expected}):
        lines = [
            f"{trade[side]},{trade[side + '_account']},{trade['symbol']},{sign}{trade['quantity']}"
            for trade in trades
            for side, sign in (("buyer", ""), ("seller", "-"))
            if trade["date"] <= day
        ]
        write(tmp_path, positions=" ".join(["member,account,symbol,quantity", *lines]))
        options = "--prices", folder / "prices.csv", "--date", day, "--format", "csv"
        found += rows(run("margin", tmp_path / "positions.csv", *options))
    assert [{name: row[name] for name in expected[0]} for row in found if row["required"] != "0"] == expected
