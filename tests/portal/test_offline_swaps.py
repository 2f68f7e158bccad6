import csv
import json
from pathlib import Path

from tests.portal.offline import run
from tests.swaps import FLAT, YESTERDAY, history, usual_value

WEEK = Path(__file__).parents[1] / "scenarios" / "swaps-week"


def write_curves(folder, curves):
    rows = (f"{curve.day},{days},{rate}" for curve in curves for days, rate in curve.rates.items())
    (folder / "curves.csv").write_text("\n".join(["date,days,rate", *rows]))
    return folder / "curves.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_weeks_accepted_swaps_need_its_expected_margins(tmp_path):
    rejected = tuple(row["trade"] for row in rows_of(WEEK / "expected" / "trades.csv") if row["reason"])
    lines = (WEEK / "swaps.csv").read_text().splitlines()
    (tmp_path / "swaps.csv").write_text("\n".join(line for line in lines if not line.startswith(rejected)))
    files = ("--swaps", tmp_path / "swaps.csv", "--curves", WEEK / "curves.csv", "--rates", WEEK / "rates.csv")
    answer = run("margin", *files, "--date", "2026-07-10", "--format", "json")
    found = {(row["member"], row["account"]): row["swaps"] for row in json.loads(answer.stdout)["accounts"]}
    expected = [row for row in rows_of(WEEK / "expected" / "margins.csv") if row["date"] == "2026-07-10"]
    assert found == {(row["member"], row["account"]): int(row["required"]) for row in expected}


def test_one_accounts_swaps_are_explained_and_what_is_lacking_is_named(tmp_path):
    swaps = tmp_path / "mine.csv"
    swaps.write_text(
        "account,side,notional,fixed_rate,start,end,months\nA,payer,10000000000,0.09,2026-07-16,2027-07-16,"
    )
    arguments = ("margin", "--swaps", swaps, "--date", YESTERDAY)
    assert "--curves" in run(*arguments).stderr
    write_curves(tmp_path, history(254))
    assert "249 scenarios" in run(*arguments).stderr
    curves = history()
    write_curves(tmp_path, curves)
    shown = run(*arguments, "--explain").stdout
    assert f"{round(usual_value(YESTERDAY) - usual_value(YESTERDAY, '0.085')):,}" in shown
    assert f"loss 2 of 250, {curves[-101].day} to {curves[-96].day}" in shown
    swaps.write_text(swaps.read_text().replace("2026-07-16", "2026-06-16"))
    assert "from 2026-06-16" in run(*arguments).stderr


def test_a_back_test_counts_only_what_the_margin_could_not_know(tmp_path):
    """The last row rises by more than any before it: receivers lose once, and the rise is in no margin."""
    curves = history(270)
    curves[-1] = curves[-1]._replace(rates=dict.fromkeys(curves[-1].rates, FLAT * 2))
    answer = run("backtest", "--curves", write_curves(tmp_path, curves), "--format", "json")
    found = {row["portfolio"]: row for row in json.loads(answer.stdout)}
    assert {row["tests"] for row in found.values()} == {270 - 255 - 4}
    assert [found[name]["breaches"] for name in ("payer 5Y", "receiver 5Y", "receiver 3M")] == [0, 1, 1]
    assert found["receiver 5Y"]["worst_on"] == str(YESTERDAY)
    held = run("backtest", "--curves", WEEK / "curves.csv", "--swaps", WEEK / "swaps.csv", "--from", "2026-07-01")
    assert "M01/P0501" in held.stdout
    assert run("backtest").exit_code == 2
