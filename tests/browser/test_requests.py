"""What one firm asks and another answers."""

from playwright.sync_api import expect

from tests.browser.steps import narrow, open_menu


def test_a_package_goes_from_its_member_to_its_agent_and_both_boards_follow(sign_in):
    agent = sign_in("agent")
    open_menu(agent, "Packages")
    member = sign_in("m01")
    open_menu(member, "Packages")
    member.get_by_role("link", name="Create a package").click()
    narrow(member, "Agent", "A01")
    member.locator("#results input[type=checkbox]").last.check()
    member.get_by_role("button", name="Package the selected trades").click()
    number = member.url.split("/")[-2]
    member.get_by_label("Fund administrator's code").clear()
    member.get_by_role("button", name="Transfer").click()
    expect(member.get_by_text("give the code of its administrator")).to_be_visible()
    member.get_by_label("Fund administrator's code").fill("CEIBA")
    member.get_by_role("button", name="Transfer").click()
    open_menu(member, "Packages")

    box = agent.locator(f"#row-{number}")
    box.check()
    with agent.expect_response(lambda answer: "/packages/" in answer.url):
        expect(agent.locator("#countdowns")).to_contain_text("min left")
    expect(box).to_be_checked()
    agent.get_by_role("button", name="Admit", exact=True).click()
    expect(member.locator(f"tr:has(#row-{number})")).to_contain_text("A · Admitted", timeout=20_000)


def test_a_repo_settles_early_once_its_counterparty_approves(sign_in):
    seller = sign_in("m01")
    open_menu(seller, "Gross settlement")
    seller.get_by_role("link", name="REPO-3").first.click()
    seller.get_by_role("link", name="Settle early").click()
    seller.get_by_label("Re-price for the shorter term").check()
    seller.get_by_role("button", name="Review").click()
    expect(seller.get_by_text("By the counterparty")).to_be_visible()
    seller.get_by_role("button", name="Confirm").click()

    buyer = sign_in("m02")
    open_menu(buyer, "Inbox")
    buyer.get_by_role("link", name="asks to settle trade REPO-3").click()
    buyer.get_by_role("button", name="Approve").click()
    expect(buyer.locator("h1 .badge")).to_have_text("Approved")
    open_menu(seller, "Inbox")
    expect(seller.get_by_text("Trade REPO-3 will settle early")).to_be_visible()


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


def test_what_is_typed_outlives_back_and_an_ended_session_and_a_double_click_acts_once(sign_in):
    member = sign_in("m02", "es")
    member.goto("/guarantees/deposit/")
    member.locator("#id_account").fill("P1401")
    member.locator("#id_quantity").fill("7.654.321")
    member.get_by_role("button", name="Revisar").click()
    open_menu(member, "Inicio")
    member.go_back()
    expect(member.locator("#id_quantity")).to_have_value("7.654.321")

    member.context.clear_cookies(name="sessionid")
    member.get_by_role("button", name="Revisar").click()
    member.locator("#id_username").fill("m02")
    member.locator("#id_password").fill("demo-crcc")
    member.locator("#id_password").press("Enter")
    expect(member.locator("#draft-restored")).to_be_visible()
    member.get_by_role("button", name="Revisar").click()
    member.get_by_role("button", name="Confirmar").dblclick()
    expect(member.locator(".notice.success")).to_have_count(1)

    member.goto("/guarantees/requests/")
    expect(member.get_by_text("7.654.321")).to_have_count(1)
    member.goto("/guarantees/deposit/")
    expect(member.locator("#id_quantity")).to_be_empty()
