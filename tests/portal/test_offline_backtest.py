"""`crcc backtest`."""

import json
from decimal import Decimal

import pytest

from tests.house import SHARED, needs_shared
from tests.portal.offline import run, write

# Monday 20 July 2026 is a holiday. The two-day moves are +10% (exactly), -20%, +20% and 0.
CLOSES = {14: 100, 15: 100, 16: 110, 17: 80, 21: 132, 22: 80}
LONG = "date,symbol,close " + " ".join(f"2026-07-{day},ISA,{close}" for day, close in CLOSES.items())


def results(*arguments):
    result = run("backtest", *arguments, "--format", "json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    "files",
    [
        {"prices": LONG},
        {"export_isa": "Date,Price " + " ".join(f'07/{day}/2026,"{n}.0"' for day, n in reversed(CLOSES.items()))},
        {"closes": "fecha;ISA;OTRA " + " ".join(f"{day}/07/2026;{n},00;1" for day, n in CLOSES.items())},
    ],
)
def test_every_layout_gives_the_same_count(tmp_path, files):
    write(tmp_path, members="member,name M01,One", **files)
    [found] = results(tmp_path, "--fluctuation", "isa=10%")
    assert [found[name] for name in ("symbol", "moves", "falls", "rises")] == ["ISA", 4, 1, 1]
    assert (Decimal(found["breach_rate"]), Decimal(found["covering"])) == (Decimal("0.5"), Decimal("0.2"))


def test_a_gap_in_the_history_is_not_a_two_day_move(tmp_path):
    write(tmp_path, prices=LONG.replace("2026-07-17,ISA,80", ""))
    assert [(each["moves"], each["falls"]) for each in results(tmp_path)] == [(2, 0)]


def test_a_period_and_an_instruments_file(tmp_path):
    write(tmp_path, prices=LONG, own="symbol,kind,fluctuation ISA,share,0.05")
    [found] = results(tmp_path / "prices.csv", "--instruments", tmp_path / "own.csv", "--to", "2026-07-16")
    assert (found["moves"], found["rises"]) == (1, 1)


def test_a_share_with_no_fluctuation_is_not_shown_as_safe(tmp_path):
    write(tmp_path, prices=LONG.replace("ISA", "NEW"))
    assert results(tmp_path)[0]["breach_rate"] is None
    assert "NEW has no fluctuation" in run("backtest", tmp_path).stderr


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ("member,name M01,One", (), "prices.csv has no prices"),
        (f"{LONG} 2026-07-23,ISA,n/a", (), "prices.csv, row 8, column close"),
        ("date,share,close 2026-07-14,A,1 2026-07-14,B,2", (), "Add a column named symbol"),
        (LONG, ("--from", "2027-01-01"), "no two-day moves"),
        (LONG, ("--fluctuation", "ISA"), "SYMBOL=FRACTION"),
        (LONG, ("--fluctuation", "ISA=nan"), "not a fraction"),
    ],
)
def test_bad_input_prints_its_cause(tmp_path, lines, options, message):
    write(tmp_path, prices=lines)
    result = run("backtest", tmp_path / "prices.csv", *options)
    assert result.exit_code and message in result.stderr


@needs_shared
def test_two_real_sources_agree_on_the_oil_crash_of_2020():
    found = [each for each in results(SHARED / "data" / "market") if each["symbol"] == "ECOPETROL"]
    assert [(each["worst_on"], each["falls"]) for each in found] == [("2020-03-09", 1)] * 2
