"""A defaulter's swaps are hedged, auctioned by term, taken over or ported (arts. 5.8.3.1–5)."""

from datetime import date
from decimal import Decimal

import pytest

from accounts.models import SwapSide
from clearing.default import porting
from clearing.default.auctions.hedges import record_hedge
from clearing.models import Charge
from guarantees.models import AccountClose
from tests.clearing.test_auctions import award, bid, finish, opened
from tests.clearing.test_default_segments import assert_books_in_order, cash_in, charged, close, declare
from tests.house import THURSDAY, WEDNESDAY
from tests.swaps import BILLION, SwapsDesk, usual_value

MILLION, TEN = 10**6, Decimal("0.10")


@pytest.fixture
def desk(house):
    return SwapsDesk(house)


def held(swap, role):
    return {str(each.account): each.notional for each in SwapSide.objects.open().filter(swap=swap, role=role)}


def test_swaps_are_hedged_and_auctioned_in_lots_by_term(desk, house):
    short = desk.swap("M03/P0501", "M02/P0501")
    long = desk.swap("M03/P0501", "M01/P0501", 2 * BILLION, end=date(2030, 7, 16), months=3)
    desk.close()
    house.go(THURSDAY, "10:00")
    default = declare(house)
    terms = {"is_buy": False, "quantity": 4 * BILLION, "price": Decimal(9), "end_date": date(2027, 7, 16)}
    hedge = record_hedge(actor=None, default=default, segment="swaps", counterparty=house.members["M02"], **terms)
    last_night = AccountClose.objects.get(account=house.account("M03/P0501")).required
    assert hedge.risk_after < hedge.risk_before == pytest.approx(last_night, rel=0.01)
    near, far = opened(default, "0-2", "2-5", segment="swaps", units=10)
    assert (near.minimums, far.minimums) == ({"M01": 1, "M02": 10}, {"M01": 10, "M02": 1})
    assert sorted(piece.quantity for piece in near.pieces) == [-4 * BILLION, 10 * BILLION]
    assert "2027-07-16" in house.browser("M01").get(near.auction.path).text
    bid(house, near, "M01", -MILLION, 7)
    bid(house, near, "M02", -2 * MILLION, 10)
    bid(house, far, "M01", 300_000, 10)
    award(house, near, far)
    assert held(short, "payer") == {"M01/P0501": 7 * BILLION, "M02/P0501": 3 * BILLION}
    assert (held(short, "receiver"), held(long, "payer")) == ({"M02/P0501": 10 * BILLION}, {"M01/P0501": 2 * BILLION})
    assert charged("auction") == pytest.approx({"M01": 4 * MILLION, "M02": 6 * MILLION}, abs=1)
    assert finish(default)["loss"] == 10 * MILLION

    desk.close(THURSDAY, TEN)
    thursdays = Charge.objects.filter(computed_on=THURSDAY, concept__in=["variation", "price_alignment"])
    assert sum(each.amount for each in thursdays) == 0 and not thursdays.filter(member__code="M03")
    assert_books_in_order()


def test_a_single_taker_gets_them_as_the_close_left_them_and_a_ported_clients_gain_follows_it(desk, house):
    own = desk.swap("M02/P0501", "M03/P0501", 20 * BILLION)
    clients = desk.swap("M03/S0101", "M02/P0501")
    desk.close(rate=TEN)
    default = declare(house)
    ends = {"account": house.account("M03/S0101"), "target": house.account("M02/S0101")}
    porting.port_account(actor=None, default=default, **ends)
    report, gain = close(house, default), usual_value(WEDNESDAY, TEN)
    assert (held(own, "receiver"), held(clients, "payer")) == ({"M01/P0501": 20 * BILLION}, {"M02/S0101": 10 * BILLION})
    assert report["loss"] == pytest.approx(2 * gain, abs=1) and charged("default").get("M01", 0) == 0
    assert cash_in(ends["target"]) == pytest.approx(gain, abs=1)
    assert_books_in_order()
