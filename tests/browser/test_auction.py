"""An auction from its opening to the close-out, with three bidders, each in a browser of its own."""

import re

import pytest
from playwright.sync_api import expect

from tests.accounts.test_membership import admit
from tests.browser.steps import open_menu
from tests.clearing.test_default_segments import assert_books_in_order, charged, declare
from tests.clearing.test_derivatives import deal, listed
from tests.house import WEDNESDAY

pytestmark = pytest.mark.usefixtures("_database_beside_playwright")

BIDS = {"M01": ("5.000.000", "4"), "M02": ("6.000.000", "4"), "M05": ("8.000.000", "5")}


def review_and_confirm(page, shown):
    page.get_by_role("button", name="Review").click()
    expect(page.locator("main")).to_contain_text(shown)
    page.get_by_role("button", name="Confirm").click()
    page.wait_for_url(re.compile(r"/(approvals|auctions)/\d+/$"))


def approve(second, first):
    second.goto(first.url)
    second.get_by_role("button", name="Approve").click()
    expect(second.locator("main")).to_contain_text("Approved")


def open_the_auction(page):
    open_menu(page, "Default auctions")
    page.get_by_role("link", name="lot 1").click()


def test_three_members_bid_unseen_and_the_best_bids_share_the_lot(live_house, browser_of):
    house = live_house
    admit(house, "M05", "equities", "derivatives")
    listed("USDF")
    for seller, contracts in (("M01", 3), ("M02", 3), ("M05", 4)):
        deal(house, "USDF", contracts, buyer="M03/P0101", seller=f"{seller}/P0101")
    house.deposit("M03", 100_000_000)
    default = declare(house)
    bidders = {code: browser_of(code) for code in BIDS}
    operator, second = browser_of("operator"), browser_of("operator.2")

    operator.goto(default.path)
    operator.get_by_role("link", name="Open an auction · Derivatives").click()
    operator.get_by_label("Hour of the deadline").fill("11:00")
    operator.get_by_label("Units in each lot").fill("10")
    review_and_confirm(operator, "M01: 4, M02: 4, M05: 5")
    approve(second, operator)

    for code, (price, units) in BIDS.items():
        page = bidders[code]
        open_the_auction(page)
        expect(page.locator("#lot-1")).to_contain_text("Must bid")
        page.get_by_role("link", name="Bid in an auction").click()
        page.get_by_label("The clearing house pays my firm").check()
        page.get_by_label("Pesos for each unit").fill(price)
        expect(page.get_by_label("Units", exact=True)).to_have_value(units)
        review_and_confirm(page, "your firm is paid")
        expect(page.locator("#lot-1 tbody").last.locator("tr")).to_have_count(1)
    open_the_auction(operator)
    expect(operator.get_by_role("cell", name="Sealed")).to_have_count(3)
    expect(operator.locator("main")).not_to_contain_text("5,000,000")

    house.go(WEDNESDAY, "11:00")
    operator.reload()
    operator.get_by_role("link", name="Award a lot").click()
    review_and_confirm(operator, "60,000,000")
    approve(second, operator)
    assert charged("auction") == {"M01": 20_000_000, "M02": 24_000_000, "M05": 16_000_000}
    bidders["M05"].reload()
    expect(bidders["M05"].locator("#lot-1")).to_contain_text("16,000,000")
    expect(bidders["M05"].locator("main")).not_to_contain_text(re.compile("M01|M02"))

    operator.goto(f"{default.path}close-out/")
    review_and_confirm(operator, "The loss by lot and level")
    approve(second, operator)
    assert_books_in_order()
