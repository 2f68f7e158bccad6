"""The daily account, the LMC, call prices, hedge ratios, dividends and shares as cover, with the shipped groups."""

from datetime import date
from decimal import Decimal as D
from math import exp

import pytest

from accounts.sas.life_cycle import edit_account
from clearing.models import CorporateAction
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.calls.services import call_prices, record_price
from guarantees.collateral.rules import Pledge, value_pledges
from guarantees.derivatives.hedge import hedge_ratio
from guarantees.derivatives.rules import Contract, Group, Market, explain_margin
from guarantees.derivatives.scenarios import Dividend
from guarantees.limits.call_risk import CallRisk
from guarantees.loading import load_books
from guarantees.margin.haircuts import Asset
from guarantees.models import Exposure
from market.models import Instrument, Price
from tests.clearing.test_derivatives import EVE, LATER, ONE_DOLLAR_FUTURE, deal, listed, margin
from tests.house import WEDNESDAY

DECEMBER = date(2026, 12, 9)


def index(symbol, close, day=EVE):
    made = Instrument.objects.create(symbol=symbol, kind="index")
    Price.objects.create(instrument=made, day=day, close=close)
    return made


def exposure(house, where):
    exposures.refresh()
    return Exposure.objects.get(account=house.account(where))


def test_a_daily_account_is_margined_on_its_larger_side(house):
    listed("USDF")
    deal(house, "USDF", 10, buyer="M01/")
    deal(house, "USDF", 10, buyer="M02/P0101", seller="M01/")
    assert exposure(house, "M01/D0100").required == margin(house, "M01/D0100")["margin"] == 126_000_000
    assert exposure(house, "M02/P0101").required == 0
    house.equity("M01", 100 * 126_000_000)
    assert deal(house, "USDF", buyer="M02/P0101", seller="M01/").reason == "limit_exceeded"
    assert exposure(house, "M01/D0100").required == 126_000_000


def test_a_daily_account_gets_no_time_spread_and_adds_its_groups():
    def future(group, expiry):
        return Contract("future", group, D(1_000), expiry, None, D(100), None)

    contracts = {"near": future("A", LATER), "far": future("A", DECEMBER), "other": future("B", LATER)}
    market = Market(WEDNESDAY, D(0), contracts, dict.fromkeys("AB", Group(D("0.1"), D(1), D(1), D(0), None)), [])
    net, sales = {"near": 3, "far": -5, "other": 2}, {"far": 5}
    assert explain_margin(market, net, unallocated_sales=sales).required == (5 + 2) * 10_000


def test_the_lmc_takes_the_ordinary_margin_at_the_moved_price(house):
    listed("USDF")
    deal(house, "USDF")
    basis = Basis(WEDNESDAY)
    risk = CallRisk(basis)
    for each in load_books(basis, [house.account(f"{code}/P0101").pk for code in ("M01", "M02")]).values():
        risk.add(each, ONE_DOLLAR_FUTURE)
    # 200 M × (1 ∓ 3.81%) × 6.3%, plus a loss of 200 M × 3.81%, less 12.6 M.
    assert [risk.of(house.members[code].pk) for code in ("M01", "M02")] == [7_139_940, 8_100_060]


def test_a_fall_of_the_trm_calls_for_margin_and_step_four_keeps_the_future(house):
    trm = index("TRM", 3_950)
    future = listed("USDF")
    deal(house, "USDF")
    house.deposit("M01/P0101", ONE_DOLLAR_FUTURE)
    market = Basis(WEDNESDAY).terms.derivatives
    assert (market.underlying(future.pk), market.offset_price(future.pk)) == (3_950, 4_000)
    # The spot passes 3.81%, but the same 151 pesos leave the future short of it.
    assert record_price(actor=None, instrument=trm, price=D(3_799)) == []
    [call] = record_price(actor=None, instrument=trm, price=D(3_555))  # the future falls 395, to 3,605
    assert (call.member.code, call.amount) == ("M01", 50_000 * 395 + 50_000 * 3_605 * 63 // 1_000 - ONE_DOLLAR_FUTURE)


def test_call_prices_follow_the_spot_by_pesos_and_several_expiries_in_proportion(house):
    share_future = listed("ECOF", 2_100, group="ECOPETROL", multiplier=1_000)
    near, far, trm = listed("NEAR"), listed("FAR", 4_400, expiry=DECEMBER), index("TRM", 3_900)

    def after(instrument, price):
        record_price(actor=None, instrument=instrument, price=D(price))
        return call_prices(Basis(WEDNESDAY))

    assert after(house.shares["ECOPETROL"], 1_800)[share_future.pk] == 1_900
    assert after(near, 3_600)[far.pk] == 4_000
    prices = after(far, 4_390)
    assert (prices[near.pk], prices[far.pk], prices[trm.pk]) == (3_600, 3_960, 3_510)


def test_options_take_their_futures_hedge_ratio_from_the_closes_since_a_split(house):
    colcap = index("COLCAP", 1_400, date(2026, 6, 30))
    Price.objects.create(instrument=colcap, day=date(2026, 6, 1), close=1_400)
    house.close_at("ECOPETROL", 4_760, date(2026, 6, 1))
    house.close_at("ECOPETROL", 2_380, date(2026, 6, 30))
    listed("IDX", group="COLCAP")
    listed("ECOC", 50, "call", "ECOPETROL-OPT", 1_000, strike=2_000, volatility="0.3")

    def ratio():
        [offset] = Basis(WEDNESDAY).derivatives.offsets
        return round(offset.delta_a, 9)

    assert ratio() == D("1.5")  # 50% × 14% / 11.9% × the mean of 3.4 and 1.7: not the options' own 14.6%
    split = date(2026, 6, 16)
    CorporateAction.objects.create(
        instrument=house.shares["ECOPETROL"], kind="split", rate=2, ex_date=split, due_on=split
    )
    assert ratio() == 1


def test_after_a_split_of_this_month_the_days_since_stand_in():
    days = [date(2026, 6, 30), date(2026, 7, 6), EVE]
    share, colcap = dict(zip(days, map(D, (200, 100, 100)), strict=True)), dict.fromkeys(days, D(50))
    assert hedge_ratio(share, colcap, WEDNESDAY, D(1), D(1), D(1), since=date(2026, 7, 6)) == 2


@pytest.mark.parametrize("kind", ["call", "put"])
def test_an_option_is_valued_on_the_price_less_the_dividends_before_its_expiry(kind):
    def value(spot, *dividends):
        option = Contract(kind, "G", D(1), LATER, D(2_000), None, D("0.3"))
        group = Group(D("0.1"), D(1), D(0), D(0), D(spot), dividends=dividends)
        return float(Market(WEDNESDAY, D("0.09"), {1: option}, {"G": group}, []).value(1))

    due, too_late = Dividend(date(2026, 8, 3), date(2026, 8, 7), D(100)), Dividend(DECEMBER, DECEMBER, D(100))
    assert value(2_000, due, too_late) == pytest.approx(value(2_000 - 100 * exp(-0.09 * 30 / 360)), abs=1e-9)


def test_an_announced_dividend_moves_the_margin_and_is_explained_with_each_position(house):
    listed("ECOP", 90, "put", "ECOPETROL-OPT", 1_000, strike=2_000, volatility="0.3")
    deal(house, "ECOP", 3, "90")
    before = exposure(house, "M02/P0101").required
    dates = {"ex_date": date(2026, 8, 3), "due_on": date(2026, 8, 7)}
    CorporateAction.objects.create(instrument=house.shares["ECOPETROL"], kind="cash", rate=100, **dates)
    shown = margin(house, "M02/P0101")
    assert before < exposure(house, "M02/P0101").required == shown["margin"]
    [contract] = shown["lines"][0]["contracts"]
    assert (contract["position"], contract["multiplier"], round(D(contract["dividends"]), 2)) == (
        -3,
        "1000",
        D("99.25"),
    )
    assert contract["loss"] == shown["lines"][0]["amount"]
    page = house.browser("M02").get(f"/guarantees/margin/accounts/{house.account('M02/P0101').pk}/").text
    assert "Multiplier" in page and "99.25" in page and "<line" in page
    house.close_at("ECOPETROL", 1_900, dates["ex_date"])
    assert Basis(dates["ex_date"]).terms.derivatives.groups["ECOPETROL-OPT"].dividends == ()


def test_shares_cover_only_an_account_declared_and_used_for_equity_derivatives(house):
    listed("USDF")
    listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000)
    account = house.account("M01/P0101")
    house.deposit("M01/P0101", 10_000, "ECOPETROL")
    deal(house, "ECOF", 40, "2000")  # a margin of 11.2 M
    assert exposure(house, "M01/P0101").collateral == 0
    edit_account(actor=None, account=account, values={"equity_derivatives_only": True})
    assert exposure(house, "M01/P0101").collateral == 13_600_000  # 20 M less 32%
    house.equity("M01", 100 * 20_000_000)  # room for a dollar future, but not for losing the shares too
    assert deal(house, "USDF").reason == "limit_exceeded"
    house.equity("M01", 10**15)
    assert deal(house, "USDF").reason == ""
    assert exposure(house, "M01/P0101").collateral == 0
    deal(house, "USDF", buyer="M02/P0101", seller="M01/P0101")
    assert exposure(house, "M01/P0101").collateral == 13_600_000


def test_the_cap_on_shares_is_by_segment():
    capped = {1: Asset(D(10), D(0), True, True, D(3_000))}
    places = [("equities", False), ("derivatives", False), ("derivatives", False), ("derivatives", True)]
    pledges = [Pledge("position", 1, 300, 0, segment, is_barred) for segment, is_barred in places]
    assert [each.counted for each in value_pledges(pledges, capped)] == [300, 150, 150, 0]
