from playwright.sync_api import expect

from tests.browser.steps import jump_to, open_menu


def save_price(page, close):
    page.get_by_label("Closing price").fill(close)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".messagelist .success")).to_be_visible()


def reload_until(page, panel, text):
    """The worker opens and closes incidents by itself, within a few seconds."""
    for _attempt in range(60):
        page.goto("/admin/")
        if text in page.locator(panel).inner_text():
            return
        page.wait_for_timeout(1_000)
    expect(page.locator(panel)).to_contain_text(text)


def test_two_operators_get_through_a_missing_price_then_a_wrong_one(sign_in):
    first = sign_in("operator")
    open_menu(first, "Control room")
    expect(first.locator("#incidents li")).to_have_count(1)
    expect(first.locator("#incidents")).to_contain_text("USD-F2 has no close for 2026-07-14")
    first.locator("#incidents").get_by_role("link", name="Enter the price").click()
    save_price(first, "3945")
    reload_until(first, "#incidents", "No incident is open.")

    first.goto("/")
    jump_to(first, "17:45")
    open_menu(first, "Inbox")
    first.get_by_role("link", name="The close of 2026-07-15, at 19:00, lacks").click()
    expect(first.locator("tbody tr")).to_have_count(1)
    first.get_by_role("link", name="Enter the price").click()
    save_price(first, "3964")  # it was 3,946
    first.goto("/")
    jump_to(first, "19:00")

    first.goto("/admin/market/price/add/")
    first.get_by_label("Instrument").select_option(label="USD-F2")
    first.get_by_label("Date").fill("2026-07-15")
    save_price(first, "3946")
    reload_until(first, "#incidents", "were entered after its close")
    first.locator("#incidents").get_by_role("link", name="Run the close again").click()
    first.get_by_label("Reason").fill("Two digits were swapped")
    first.get_by_role("button", name="Review").click()
    expect(first.locator(".facts")).to_contain_text("$ 3,964.00 (2026-07-15) → $ 3,946.00 (2026-07-15)")
    first.get_by_role("button", name="Confirm").click()
    expect(first.get_by_text("waits for a second person")).to_be_visible()

    second = sign_in("operator2")
    open_menu(second, "Control room")
    second.locator("#approvals").get_by_role("link", name="Decide").click()
    expect(second.locator(".facts")).to_contain_text("The change costs M03", timeout=60_000)  # a worker computes it
    second.get_by_role("button", name="Approve").click()
    expect(second.get_by_text("The decision is recorded.")).to_be_visible()
    reload_until(second, "#incidents", "No incident is open.")

    member = sign_in("m03")
    open_menu(member, "Inbox")
    member.get_by_role("link", name="was run again: Two digits were swapped").click()
    expect(member.get_by_text("Version 2", exact=True).first).to_be_visible()
    open_menu(member, "Daily settlement")
    expect(member.locator("#results")).to_contain_text("-$ 6,300,000")  # 7 × 50,000 × (3,946 − 3,964)
