"""A dividend that a defaulter has yet to pay or receive counts in its close-out, and goes to the taker."""

import pytest

from clearing.default import porting
from clearing.default.close_out import close_out
from tests.clearing import test_auctions as auctions
from tests.clearing.test_default_segments import assert_books_in_order, cash_in, charged, close, declare
from tests.clearing.test_delays_corporate import claimed
from tests.clearing.test_delays_corporate import declare as announce
from tests.house import FRIDAY, THURSDAY, TUESDAY, fresh, refused


def lend_over_the_ex_date(house, until, kind="cash", rate=100):
    """M03 has 1,000 shares of M02's on Thursday morning, when they lose their right to a dividend."""
    house.deposit("M03/P1301", 10**7)
    house.loan("M03/P1301", "M02/P1301", until=until)
    announce(house, kind, rate, THURSDAY, FRIDAY)
    house.go(THURSDAY, "10:00")


@pytest.mark.parametrize(("until", "on_the_loan"), [(TUESDAY, 2_000_600), (THURSDAY, 0)])
def test_the_taker_is_paid_the_dividend_that_it_will_pay_even_on_a_loan_that_has_ended(house, until, on_the_loan):
    lend_over_the_ex_date(house, until)
    assert close(house, declare(house), ECOPETROL=2_000)["loss"] == on_the_loan + 100_000
    assert charged("default") == {"M01": on_the_loan + 100_000}
    house.go(FRIDAY, "09:00")
    assert claimed() == {"M01/P1301": -100_000, "M02/P1301": 100_000}
    assert_books_in_order()


def test_a_dividend_in_shares_that_a_defaulter_is_owed_is_a_gain_at_the_close_outs_price(house):
    lend_over_the_ex_date(house, THURSDAY, "shares", "0.05")
    default = declare(house, "M02")
    with refused("no_price"):
        close(house, default)
    assert close(house, default, ECOPETROL=1_900)["loss"] == -50 * 1_900


def test_a_clients_dividend_on_a_delay_stays_the_clients_and_follows_it_when_ported(house):
    for account in ("M03/T0101", "M03/T0102"):
        house.trade(account)
    house.shortage("M02/T0101", 0, FRIDAY)
    announce(house, "cash", 100, TUESDAY, TUESDAY.replace(day=15))
    house.go(TUESDAY, "10:00")
    default, stays = declare(house), house.account("M03/T0101")
    porting.port_account(
        actor=None, default=default, account=house.account("M03/T0102"), target=house.account("M02/T0102")
    )
    before = cash_in(stays)
    assert close(house, default, ECOPETROL=2_000)["loss"] == 0 and cash_in(stays) - before == 10_000
    house.go(TUESDAY.replace(day=15), "09:00")
    assert claimed() == {"M02/T0101": -20_000, "M01/P1401": 10_000, "M02/T0102": 10_000}
    assert_books_in_order()


def test_a_dividend_is_no_part_of_a_lot_and_waits_for_the_close_out(house):
    lend_over_the_ex_date(house, TUESDAY)
    default = declare(house)
    [lot] = auctions.opened(default, "ECOPETROL", segment="equities")
    auctions.bid(house, lot, "M02", -2_000_600)
    auctions.award(house, lot)
    close_out(actor=None, default=default, taker=house.members["M01"], prices={})
    assert (fresh(default).report["loss"], charged("default")) == (2_100_600, {"M01": 100_000})
    house.go(FRIDAY, "09:00")
    assert claimed() == {"M01/P1301": -100_000, "M02/P1301": 100_000}
