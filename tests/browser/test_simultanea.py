"""A simultánea from its acceptance, over a coupon, to its return."""

import pytest
from playwright.sync_api import expect

from portal.timetable.runner import run_due
from tests.bonds.market import LONG, open_fixed_income
from tests.browser.steps import open_menu
from tests.house import FRIDAY, THURSDAY

pytestmark = pytest.mark.usefixtures("_database_beside_playwright")

TRADES = f"""trade,date,time,product,symbol,quantity,price,buyer,buyer_account,seller,seller_account,end_date,end_amount
S1,2026-07-09,10:00:00,simultanea,{LONG},1000000000,73.64,M01,B0101,M02,P0301,2026-07-10,736580000
"""


def test_the_seller_gets_the_coupon_and_its_bonds_back(live_house, browser_of):
    house = open_fixed_income(live_house)
    house.go(THURSDAY, "10:00")
    exchange = browser_of("exchange")
    open_menu(exchange, "Upload trades")
    exchange.locator("input[type=file]").set_input_files(
        {"name": "trades.csv", "mimeType": "text/csv", "buffer": TRADES.encode()}
    )
    exchange.locator("main").get_by_role("button", name="Upload").click()
    exchange.wait_for_load_state()
    run_due()

    page = browser_of("M02")
    main = page.locator("main")
    open_menu(page, "Simultáneas")
    expect(page.locator("tbody tr")).to_contain_text(["$ 736,400,000"])
    page.get_by_role("link", name="S1", exact=True).click()
    expect(page.locator("h1 .badge")).to_have_text("Accepted")
    open_menu(page, "Margin")
    page.locator("tbody tr", has_text="P0301").get_by_role("link").first.click()
    expect(main).to_contain_text("1,000,000,000 × $ 0.70 × 5.9 %")  # the coupon has left the price

    house.go(FRIDAY, "09:00")
    open_menu(page, "Coupons of bonds")
    expect(page.locator("tbody tr")).to_contain_text(["$ 36,500,000"])
    open_menu(page, "Daily settlement")
    expect(main).to_contain_text("1,000,000,000 × 3.65 %")

    house.go(FRIDAY, "10:00")
    open_menu(page, "Simultáneas")
    expect(main).to_contain_text("No simultánea is open.")
    page.goto("/trades/S1/")
    expect(page.locator("h1 .badge")).to_have_text("Settled")
    expect(page.locator("dl", has_text="Coupon of 2026-07-10, from buyer to seller")).to_contain_text("$ 36,500,000")
