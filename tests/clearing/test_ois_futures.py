"""OIS futures trade by rate, on 500 million, and pay once, at their end (art. 2.5.1.4(9))."""

from datetime import date
from decimal import Decimal
from importlib import import_module
from pathlib import Path

from django.apps import apps

import clearing.migrations
from clearing.allocation.services import Part, allocate
from clearing.default.plan import plan_close_out
from clearing.derivatives.corrections import correct_contracts
from clearing.models import Charge, Fee
from core.models import Incident
from guarantees.basis import Basis
from guarantees.calls.services import call_prices, record_price
from guarantees.fund.contract_losses import StressLosses
from guarantees.loading import load_books
from guarantees.whatif.services import what_if
from market.listing import save_instrument
from market.models import Instrument
from portal.control.readiness import gaps
from tests.clearing import test_auctions as auctions
from tests.clearing.test_default_segments import assert_books_in_order, declare
from tests.clearing.test_derivatives import client_account, deal, listed, margin, paid
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, refused
from tests.portal.offline import run, write
from tests.portal.test_offline_margin import rows

NOMINAL = 500_000_000
IN_A_YEAR, DAYS = date(2027, 7, 6), 361  # from Friday, on which Wednesday's trades start
END = date(2026, 7, 15)
ONE_YEAR = 3_650_000  # 0.73% of the nominal


def ois(symbol="OIS12", term="12M", expiry=IN_A_YEAR, family="FUT", **terms):
    return listed(symbol, "9.5", group=f"OIS-{family}-{term}", multiplier=NOMINAL, expiry=expiry, **terms)


def test_the_margin_is_a_share_of_the_nominal_and_nothing_is_paid_daily(house):
    ois()
    trade = deal(house, "OIS12", 1, "9.5")
    assert trade.amount == round(NOMINAL * Decimal("0.095") * DAYS / 360)
    assert f"× {DAYS} / 360" in house.browser("M01").get(trade.path).text
    shown = margin(house)
    assert (shown["margin"], margin(house, "M02/P0101")["margin"]) == (ONE_YEAR, ONE_YEAR)
    assert shown["lines"][0]["formula"] == "500,000,000 × 0.73\N{NO-BREAK SPACE}%"
    book = load_books(basis := Basis(WEDNESDAY), [house.account("M01/P0101").pk]).popitem()[1].book
    assert StressLosses(basis).of(book).max() == 9_100_000  # 1.82%

    house.close_at("OIS12", "9.14")  # the payer of fixed loses 0.36% a year
    house.go(THURSDAY, "10:00")
    closed = dict(house.account("M01/P0101").member.closes.values_list("business_date", "required"))
    assert closed[WEDNESDAY] == ONE_YEAR + NOMINAL * 36 // 10_000 * DAYS // 360
    assert not paid("variation", WEDNESDAY) and not paid("coupon", WEDNESDAY)
    assert Fee.objects.get(member__code="M01", concept=Fee.Concept.DERIVATIVES).amount == 12_500
    assert "OIS: trades by rate" in house.browser("M01").get("/contracts/").text


def test_terms_offset_by_their_nominals_and_the_non_standard_ones_trade_by_rate_too(house):
    ois()
    ois("OIS6", "6M", date(2027, 1, 12))
    ois("IBR12", family="IBR", kind="forward")
    deal(house, "OIS12", 1, "9.5")
    deal(house, "OIS6", 1, "9.5", buyer="M02/P0101", seller="M01/P0101")
    assert margin(house)["margin"] == (ONE_YEAR + 1_650_000) * 30 // 100
    deal(house, "IBR12", 1, "9.5", buyer="M03/P0101")
    assert margin(house, "M03/P0101")["margin"] == ONE_YEAR


def test_what_if_a_call_and_a_close_out_take_a_price_for_a_rate(house):
    contract = ois()
    bought = {"account": "P0101", "symbol": "OIS12", "side": "buy", "quantity": 2, "price": Decimal("9.86")}
    result = what_if(actor=house.user("M01"), member=house.members["M01"], trades=[bought], moves={})
    dear = 2 * NOMINAL * 36 // 10_000 * DAYS // 360
    assert result["required"].after == 2 * ONE_YEAR + dear
    deal(house, "OIS12", 2, "9.5", buyer="M03/P0101")
    assert plan_close_out(house.members["M03"], {"OIS12": Decimal("9.14")})["loss"] == dear
    record_price(actor=None, instrument=contract, price=Decimal("9.1"))  # 0.40% of the nominal, of a trigger of 0.43%
    assert not call_prices(Basis(WEDNESDAY))
    record_price(actor=None, instrument=contract, price=Decimal("9.0"))
    assert call_prices(Basis(WEDNESDAY)) == {contract.pk: 9}


def test_each_trade_pays_the_compounded_ibr_from_its_own_start_on_the_day_that_it_ends(house):
    """Wednesday's runs over the long weekend and Tuesday, five days; Thursday's over Tuesday alone."""
    ois("OIS1", "1-3M", END)
    client = client_account(house, "M01/V0101")
    first = deal(house, "OIS1", 3, "9", buyer="M01/")
    allocate(actor=None, trade=first, side="buy", parts=[Part("P0101", 2), Part(client.code, 1)])
    house.go(THURSDAY, "10:00")
    deal(house, "OIS1", 1, "10.08", buyer="M03/P0101", seller="M01/P0101")
    house.set("ibr_overnight", "0.108", since=FRIDAY)
    house.go(TUESDAY, "10:00")
    assert deal(house, "OIS1", 1, "9").reason == "trading_ended"
    # G is 1.0012 × 1.0003, at Friday's IBR. The first trade's fixed interest is 0.125%, and the second's 0.028%.
    expected = {"M01": 2_250_540 - 1_875_000 - 10_000, "M02": -375_540, "M03": 150_000 - 140_000}
    days = house.api("M03").get("/api/v1/funding/").text
    assert '"coupon"' in days and "10000" in days
    assert [gap.item for gap in gaps(TUESDAY) if gap.state == "missing"] == [f"IBR {TUESDAY}"]

    house.go(TUESDAY, "19:30")
    assert "The overnight IBR of" in Incident.objects.open().get(scope="derivatives").cause
    house.set("ibr_overnight", "0.108", since=TUESDAY)
    house.go(TUESDAY, "20:30")
    assert paid("coupon", TUESDAY) == expected and not Charge.objects.filter(concept="variation").exists()
    assert Charge.objects.get(concept="coupon", account=client).arithmetic.replace("\N{NO-BREAK SPACE}", " ") == (
        "OIS1 2026-07-10–2026-07-15: $ 500,000,000 × ((1.00150036 − 1) − 9 % × 5 / 360)"
    )

    house.set("ibr_overnight", "0.072", since=TUESDAY)
    for _twice in range(2):
        correct_contracts(TUESDAY, on=TUESDAY)
    assert paid("coupon", TUESDAY) == {"M01": 225_360 + 40_000, "M02": -225_360, "M03": 100_000 - 140_000}
    house.go(END, "09:00")
    assert margin(house)["margin"] == 0
    assert_books_in_order()


def test_an_auction_shares_them_with_their_starts(house):
    ois()
    deal(house, "OIS12", 2, "9.86", buyer="M03/P0101")
    default = declare(house)
    [lot] = auctions.opened(default, "OIS-FUT-12M", units=2)
    assert (lot.risk, lot.value) == (2 * ONE_YEAR, -2 * NOMINAL * 36 // 10_000 * DAYS // 360)
    auctions.bid(house, lot, "M01", -2_000_000)
    auctions.bid(house, lot, "M02", -2_100_000, 2)
    auctions.award(house, lot)
    assert "traded on" in house.browser("M01").get(lot.auction.path).text
    assert auctions.nets("OIS12") == {"M01": 1, "M02": -1} and auctions.finish(default)["loss"] == 4_100_000


def test_one_that_was_traded_before_keeps_its_terms_and_none_changes_them_by_its_group(house):
    traded, idle = ois("OLD"), ois("IDLE")
    Instrument.objects.filter(pk=traded.pk).update(keeps_price_terms=True)
    deal(house, "OLD", 1, "9.5")
    Instrument.objects.update(keeps_price_terms=False)
    [file] = Path(clearing.migrations.__file__).parent.glob("*_keep_traded_ois.py")
    import_module(f"clearing.migrations.{file.stem}").keep_terms(apps, None)
    assert (fresh(traded).is_by_rate, fresh(idle).is_by_rate) == (False, True)
    house.close_at("OLD", "9.51")
    house.go(WEDNESDAY, "20:00")
    assert paid("variation", WEDNESDAY)["M01"] == 5_000_000

    house.go(THURSDAY, "10:00")
    deal(house, "IDLE", 1, "9.5")
    idle.group = "USD"
    with refused("instrument_in_use"):
        save_instrument(actor=None, instrument=idle)


def test_the_offline_command_agrees_with_the_portal(house, tmp_path):
    ois()
    deal(house, "OIS12", 2, "9.86")
    house.set("ibr_overnight", "0.108", since=FRIDAY)
    files = {
        "positions": f"account,symbol,quantity,price,trade_date\nP0101,OIS12,2,9.86,{WEDNESDAY}",
        "prices": f"date,symbol,close\n{FRIDAY},OIS12,9.5",
        "instruments": f"symbol,kind,group,multiplier,expiry\nOIS12,future,OIS-FUT-12M,{NOMINAL},{IN_A_YEAR}",
        "rates": f"date,name,value\n{FRIDAY},ibr_overnight,0.108",
    }
    write(tmp_path, **files)
    growth = Decimal("1.0012") * Decimal("1.0003") * (1 + Decimal("0.095") * (DAYS - 5) / 360)
    expected = 2 * ONE_YEAR + round(2 * NOMINAL * (Decimal("0.0986") * DAYS / 360 - (growth - 1)))
    book = load_books(basis := Basis(FRIDAY), [house.account("M01/P0101").pk]).popitem()[1].book
    assert book.margin(basis.terms) == expected
    options = ("--prices", tmp_path / "prices.csv", "--date", FRIDAY, "--format", "csv")
    [row] = rows(run("margin", tmp_path / "positions.csv", *options))
    assert int(row["required"]) == expected
