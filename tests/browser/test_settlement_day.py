import pytest
from playwright.sync_api import expect

from tests.browser.steps import jump, jump_to, narrow, open_menu
from tests.portal.test_statements import text_of


@pytest.mark.pdf
def test_a_member_allocates_watches_settlement_and_downloads_the_statement(sign_in):
    page = sign_in("m01")
    expect(page.locator("#bogota-time")).to_have_text("10:30")
    page.get_by_role("link", name="allocated before 2026-07-15 12:00").click()
    trade = page.locator("tbody a").first.inner_text()
    page.locator("tbody a").first.click()
    page.get_by_role("link", name="Allocate or correct").first.click()
    page.get_by_label("Account").first.fill("T0102")
    page.get_by_role("button", name="Review").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_text("The allocation is saved.")).to_be_visible()

    jump_to(page, "12:00")
    page.locator("section", has_text="Netted into").locator("tbody a").first.click()
    expect(page.locator("h1 .badge")).to_have_text("Awaiting settlement")
    expect(page.locator("#results").get_by_role("link", name=trade)).to_be_visible()
    jump_to(page, "17:45")
    expect(page.locator("h1 .badge")).to_have_text("Settled")

    open_menu(page, "Payments")
    narrow(page, "Member", "M01")
    net_cash = page.locator("tbody a").first.inner_text().replace("\xa0", " ")
    jump(page, "Next day")
    expect(page.locator("#business-date")).to_have_text("2026-07-16")
    open_menu(page, "Statements")
    with page.expect_download() as download:
        page.locator("tbody").get_by_role("link", name="PDF").first.click()
    assert download.value.suggested_filename == "statement-M01-2026-07-15.pdf"
    assert "Net payment (2026-07-15 1" in (text := text_of(download.value.path().read_bytes()))
    assert net_cash in text
