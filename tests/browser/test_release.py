from playwright.sync_api import expect

from tests.browser.steps import open_menu


def test_a_release_from_request_through_approval_to_the_depositorys_confirmation(sign_in):
    member = sign_in("m04")
    open_menu(member, "Request for a collateral release")
    member.get_by_label("Collateral to release").select_option(label="M04/P1401 · Position guarantee · COP")
    releasable = int("".join(filter(str.isdigit, member.locator("#releasable").inner_text())))
    member.get_by_label("Quantity to release").fill(str(releasable + 1))
    member.get_by_role("button", name="Review").click()
    expect(member.get_by_text("can be released")).to_be_visible()
    member.get_by_label("Quantity to release").fill("12.500.000")
    member.get_by_role("button", name="Review").click()
    member.get_by_role("button", name="Confirm").click()
    expect(member.locator("#progress .badge")).to_have_text("Awaiting the clearing member")

    clearer = sign_in("m01")
    expect(clearer.get_by_text("Intraday limit (LRI)")).to_be_visible()
    open_menu(clearer, "Inbox")
    clearer.get_by_role("link", name="asks to release collateral").first.click()
    expect(clearer.get_by_text("12,500,000")).to_be_visible()
    clearer.get_by_role("button", name="Approve").click()
    expect(clearer.get_by_text("Confirmed by the simulated depository")).to_be_visible(timeout=60_000)

    member.reload()
    expect(member.locator("#progress .badge")).to_have_text("Confirmed")
