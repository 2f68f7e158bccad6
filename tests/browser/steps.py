from playwright.sync_api import expect


def open_menu(page, entry):
    link = page.locator(f'nav.menu a:text-is("{entry}")').first
    if not link.is_visible():
        link.locator("xpath=ancestor::details/summary").click()
    link.click()
    page.wait_for_load_state()


def jump(page, button="Next cut-off"):
    """Press a button of the demo's banner, and wait for the worker to get there."""
    with page.expect_event("load", timeout=120_000):
        page.locator("#demo-banner").get_by_role("button", name=button).click()


def jump_to(page, hour):
    while page.locator("#bogota-time").inner_text() < hour:
        jump(page)


def narrow(page, label, value):
    field = page.locator("form[role=search]").get_by_label(label, exact=True)
    with page.expect_response(lambda answer: "?" in answer.url):
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
            field.blur()
    expect(page.locator("#results.htmx-request, #results.htmx-settling")).to_have_count(0)
