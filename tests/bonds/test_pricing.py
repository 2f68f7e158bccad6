import csv
import json
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from unittest import mock

import pytest
import QuantLib as ql
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from market.bonds.rules import Bond, NoYield, amount_of, days_without_leaps, maturity_in
from portal.cli import main
from tests.house import SHARED, needs_shared
from tests.portal import offline

DATA = SHARED / "data" / "bonds"


def published():
    with (DATA / "tes_prices_2026-08-14.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter=";"):
            figures = (Decimal(row[name].replace(",", ".")) for name in ("cupon", "precio_limpio", "tasa_negociacion"))
            yield row["nemotecnico"], date(*map(int, row["fecha_vencimiento"].split("/")[::-1])), *figures


@needs_shared
def test_the_ministrys_prices_and_yields():
    day, rows = date(2026, 8, 14), list(published())
    assert len(rows) == 16
    for ticker, maturity, coupon, price, rate in rows:
        bond = Bond(coupon, maturity)
        assert maturity_in(ticker) == maturity
        assert abs(bond.clean_price(day, rate) - price) <= Decimal("0.002"), ticker
        assert abs(bond.yield_at(day, price) - rate) * 100 <= Decimal("0.001"), ticker


@needs_shared
def test_real_trades_to_the_peso():
    coupons = {ticker: coupon for ticker, _maturity, coupon, *_ in published()} | {"TFIT15260826": Decimal("0.075")}
    with (DATA / "tes_trades_2025-12.csv").open(encoding="utf-8") as file:
        trades = list(csv.DictReader(file))
    assert len(trades) == 18
    for row in trades:
        bond = Bond(coupons[row["instrumento"]], maturity_in(row["instrumento"]))
        day, price = date.fromisoformat(row["fecha"]), Decimal(row["precio"])
        assert amount_of(int(row["nominal"]), price + bond.accrued(day)) == int(row["contravalor"])
        assert abs(bond.yield_at(day, price) * 100 - Decimal(row["tir"])) <= Decimal("0.001")


def in_quantlib(bond, day):
    def of(when):
        return ql.Date(when.day, when.month, when.year)

    no_leaps, end = ql.Actual365Fixed(ql.Actual365Fixed.NoLeap), of(bond.maturity)
    start = end - ql.Period(bond.maturity.year - day.year + 1, ql.Years)
    rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    schedule = ql.Schedule(start, end, ql.Period(ql.Annual), *rules)
    return ql.FixedRateBond(0, 100, schedule, [float(bond.rate)], no_leaps, ql.Unadjusted), no_leaps, of(day)


@settings(max_examples=60)
@given(
    day=st.dates(date(2019, 1, 1), date(2030, 12, 31)),
    life=st.integers(20, 11_000),
    coupon=st.decimals("0", "0.15", places=4),
    rate=st.decimals("0.001", "0.25", places=5),
)
def test_quantlib_agrees(day, life, coupon, rate):
    maturity = day + timedelta(days=life)
    bond = Bond(coupon, maturity.replace(day=min(maturity.day, 28)))
    theirs, no_leaps, settlement = in_quantlib(bond, day)
    at = ql.InterestRate(float(rate), no_leaps, ql.Compounded, ql.Annual)
    accrued, clean = (
        ql.BondFunctions.accruedAmount(theirs, settlement),
        ql.BondFunctions.cleanPrice(theirs, at, settlement),
    )
    assert float(bond.accrued(day)) == pytest.approx(accrued, abs=0.0000501)
    assert float(bond.dirty_price(day, rate)) == pytest.approx(clean + accrued, abs=1e-8)
    modified = ql.BondFunctions.duration(theirs, at, ql.Duration.Modified, settlement)
    assert float(bond.modified_duration(day, rate)) == pytest.approx(modified, abs=1e-8)
    assert bond.yield_at(day, bond.clean_price(day, rate)) == rate


def test_leap_days_coupon_days_and_matured_bonds():
    bond = Bond(Decimal("0.073"), date(2032, 2, 29))
    assert days_without_leaps(date(2028, 2, 28), date(2028, 3, 1)) == 1
    assert bond.coupon_dates(date(2027, 1, 1), date(2028, 12, 31)) == [date(2027, 2, 28), date(2028, 2, 29)]
    assert [bond.accrued(date(2027, *day)) for day in ((2, 27), (2, 28), (3, 1))] == [
        Decimal("7.28"),
        0,
        Decimal("0.02"),
    ]
    assert bond.accrued(date(2032, 3, 5)) == 0
    assert maturity_in("TFIT05320829") is maturity_in("TES2031") is None
    for day, price in ((date(2032, 2, 29), 100), (date(2031, 6, 1), 9_741)):
        with pytest.raises(NoYield):
            bond.yield_at(day, Decimal(price))


def bond_command(line):
    with mock.patch("portal.environment.start_without_database"):
        return CliRunner().invoke(main, ["bond", *line.split()], catch_exceptions=False)


def test_the_command_prices_one_from_its_yield_or_its_price():
    terms = "TFIT05220829 --coupon 11% --date 2025-12-01 --format json"
    priced = json.loads(bond_command(f"{terms} --price 97,007 --nominal 5000000000").output)
    assert (priced["clean_price"], priced["accrued"], priced["amount"]) == ("97.007", "3.0438", 5_002_540_000)
    assert round(Decimal(priced["yield_percent"]), 3) == 12
    from_yield = json.loads(bond_command(f"{terms} --yield 12%").output)
    assert abs(Decimal(from_yield["clean_price"]) - Decimal("97.007")) <= Decimal("0.002")
    in_uvr = "TUVT10220829 --coupon 0 --date 2025-12-01 --price 90 --nominal 1000"
    assert "360,000" in bond_command(f"{in_uvr} --uvr 400").output
    for line, cause in (
        (in_uvr, "needs --uvr"),
        (terms, "either --price or --yield"),
        (f"{terms} --yield 12", "not a fraction"),
        (f"{terms} --price 97007", "No yield"),
        (f"{terms} --price nan", "not a number"),
        (f"{terms} --price 97 --maturity 2029-08-23", "another maturity"),
        ("TES29 --coupon 11% --date 2025-12-01 --price 97", "Give --maturity"),
        ("TFIT05220820 --coupon 11% --date 2025-12-01 --yield 9%", "matured on 2020-08-22"),
    ):
        done = bond_command(line)
        assert (done.exit_code > 0, cause in done.output) == (True, True), done.output


def test_the_margin_command_gives_the_replays_figure(tmp_path):
    week, day = Path(__file__).parents[1] / "scenarios" / "bonds-week", "2026-07-08"

    def rows(name):
        return [row for row in csv.DictReader((week / name).read_text().splitlines()) if row.get("date", day) == day]

    accepted = {row["trade"] for row in rows("expected/trades.csv") if row["status"] == "accepted"}
    lines = [
        ",".join(
            [
                row[side],
                row[f"{side}_account"],
                row["symbol"],
                sign + row["quantity"],
                row["end_amount"],
                row["end_date"],
            ]
        )
        for row in rows("trades.csv")
        for side, sign in (("buyer", "-"), ("seller", ""))
        if row["trade"] in accepted
    ]
    offline.write(tmp_path, held=" ".join(["member,account,symbol,quantity,amount,settlement_date", *lines]))
    command = ("margin", tmp_path / "held.csv", "--prices", week / "prices.csv", "--date", day, "--format", "json")
    done = offline.run(*command, "--explain")
    assert done.exit_code == 0, done.stderr
    accounts = json.loads(done.stdout)["accounts"]
    found = {(each["member"], each["account"]): each["fixed_income"] for each in accounts if each["required"]}
    assert found == {(row["member"], row["account"]): int(row["required"]) for row in rows("expected/margins.csv")}
    assert "spreads within the group" in {term["term"] for each in accounts for term in each["terms"]}
    offline.write(tmp_path, held="account,symbol,quantity,settlement_date P0301,TFIT08031127,5,2027-11-03")
    refusal = offline.run(*command).stderr
    assert "before its bond matures" in refusal
    assert "needs its final amount" in refusal
