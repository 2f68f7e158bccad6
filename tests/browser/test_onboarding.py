import re

from playwright.sync_api import expect

from tests.browser.steps import open_menu


def create_holder(page, name, document):
    open_menu(page, "Holders")
    page.get_by_role("link", name="Create a holder").click()
    page.get_by_label("Document number").fill(document)
    page.get_by_label("Full name or company name").fill(name)
    page.get_by_label("CIIU code").fill("0010")
    page.get_by_role("button", name="Save").click()
    return page.locator("h1 .badge")


def create_account(page, omnibus=""):
    page.get_by_role("link", name="Create an account").click()
    if omnibus:
        page.get_by_label("Kind").select_option("osa_client")
        page.get_by_label("Omnibus account", exact=True).select_option(omnibus)
        expect(page.get_by_label("Custodian agent")).to_be_hidden()
    page.get_by_label("Deceval investor number").fill("8000001")
    page.get_by_role("button", name="Create the account").click()
    return re.search(r"The account (\w+) is created", page.locator(".notice.success").inner_text())[1]


def test_a_client_through_each_screening_outcome_and_then_a_trade(sign_in):
    page = sign_in("m02")
    expect(create_holder(page, "Primera Persona Ficticia", "9.990.000.901")).to_contain_text("Blocked")
    expect(page.get_by_role("button", name="Create an account")).to_be_disabled()

    expect(create_holder(page, "Segunda Persona Ficticia", "9990000903")).to_contain_text("to confirm")
    page.get_by_role("button", name="Continue with this holder").click()
    assert create_account(page, omnibus="O0001") == "C0003"

    expect(create_holder(page, "Clodomira Nubarrón", "9990000555")).to_contain_text("review")
    operator = sign_in("operator")
    open_menu(operator, "Screening reviews")
    operator.get_by_role("link", name="Clodomira Nubarrón").click()
    operator.get_by_label("Grounds for the decision").fill("Another document and date of birth")
    operator.get_by_role("button", name="It is a namesake").click()
    page.reload()
    expect(page.locator("h1 .badge")).to_have_text("No match in the lists loaded")

    expect(create_holder(page, "Cuarta Persona Ficticia", "9990000556")).to_have_text("No match in the lists loaded")
    code = create_account(page)
    open_menu(page, "Allocation")
    page.locator("tbody input").first.check()
    page.get_by_label("Final account").fill(code)
    page.get_by_role("button", name="Allocate the selected trades").click()
    expect(page.get_by_text(f"1 trade allocated to {code}.")).to_be_visible()

    open_menu(page, "Inbox")
    expect(page.get_by_text("is on a restrictive list and is blocked")).to_be_visible()
    for _ in range(30):  # the worker sends mail at its own pace
        if "Primera Persona Ficticia" in page.goto("/demo/mail/").text():
            break
        page.wait_for_timeout(1_000)
    expect(page.locator("article", has_text="Primera Persona Ficticia")).to_contain_text("m02@demo.invalid")
