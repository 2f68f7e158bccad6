"""A defaulter's simultáneas. SHORT closes at 96, and on Wednesday has 180 days of interest: it is worth 99.6."""

from datetime import time

import pytest

from clearing.default.plan import plan_close_out
from core import ledger
from tests.bonds.market import BILLION, LONG, SHORT, simultanea
from tests.clearing.test_auctions import award, bid, finish, opened
from tests.clearing.test_default_segments import assert_books_in_order, charged, close, declare
from tests.house import THURSDAY, WEDNESDAY, net_flow

MILLION = 10**6


def test_an_auction_splits_them_and_the_winners_settle_the_return_leg(house):
    trade = simultanea(house, "M02/P0301", "M03/P0301", until=THURSDAY)  # M03 buys 996 million back, for 1,001
    house.go(WEDNESDAY, "13:00")  # while cash trades settle
    default = declare(house)
    [lot] = opened(default, SHORT, segment="fixed_income", units=4, hour=time(13, 30))
    assert lot.value == -5 * MILLION and lot.risk == lot.alike["M02"] > 0 and lot.minimums == {"M02": 4}
    bid(house, lot, "M01", -2 * MILLION, 3)
    bid(house, lot, "M02", -3 * MILLION, 4)
    award(house, lot)
    assert charged("auction") == {"M01": 6 * MILLION, "M02": 3 * MILLION}
    house.go(WEDNESDAY, "18:00")  # a close-out waits for them, since it reaches every segment
    assert finish(default)["loss"] == 9 * MILLION
    house.go(THURSDAY, "11:00")
    assert trade.legs.get(kind="return").status == "settled"
    assert [net_flow(f"securities:{code}:P0301", SHORT) for code in ("M01", "M02")] == [750 * MILLION, 250 * MILLION]
    assert_books_in_order()


def test_a_taker_who_must_still_open_one_is_paid_for_both_legs(house):
    house.shortage("M03", 0, WEDNESDAY)
    trade = simultanea(house, "M03/P0301", "M02/P0301")
    house.go(WEDNESDAY, "10:05")
    assert trade.legs.get(kind="opening").status == "failed"
    assert close(house, declare(house), **{SHORT: 80})["loss"] == -MILLION  # its interest, whatever the price
    house.go(WEDNESDAY, "11:00")
    assert net_flow("securities:M01:P0301", SHORT) == BILLION
    assert_books_in_order()


def test_the_cash_that_a_defaulter_gave_ahead_for_a_repo_is_not_left_with_the_clearing_house(house):
    house.shortage("M02/P1301", 0, WEDNESDAY)
    repo = house.repo("M03/P1301", "M02/P1301", 1_000_000)  # above the MMO
    house.go(WEDNESDAY, "10:05")
    assert ledger.balances("house:escrow") == {"COP": 1_500 * MILLION}
    assert close(house, declare(house), ECOPETROL=2_000)["loss"] == -3 * MILLION
    house.go(WEDNESDAY, "11:00")
    assert repo.escrows.get(status="held").source == "cash:M01" and net_flow("cash:M03") == 0
    assert_books_in_order()


@pytest.mark.parametrize(("hour", "interest"), [("18:30", 36_400_000), ("20:00", 36_500_000)])
def test_a_coupon_counts_once_on_its_eve_in_the_price_or_as_a_charge(house, hour, interest):
    simultanea(house, "M03/P0301", "M02/P0301", price="73", final=731 * MILLION, symbol=LONG)
    house.go(THURSDAY, hour)
    report = plan_close_out(house.members["M03"], {LONG: 70})
    assert report["loss"] == 700 * MILLION + interest - 731 * MILLION
