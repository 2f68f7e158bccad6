"""WCAG 2.1 AA by axe-core, and no sideways scrolling, on each role's menu pages and some pages behind them.

A page is checked once, by the first role that has it, in a language and at a width that take turns.
CRCC_FULL_ACCESSIBILITY=1 checks every page as every role, in both languages and at both widths.
"""

import os
from itertools import cycle, product

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

IS_FULL = bool(os.environ.get("CRCC_FULL_ACCESSIBILITY"))
DESKTOP, PHONE = 1280, 390
MUST_FIT = (1024, PHONE, 375)
LANGUAGES = ("es", "en")
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"], "preload": False}
BEHIND_THE_MENU = {
    "visitor": ["/login/", "/password/forgotten/"],
    "m01": [
        "/trades/DER-1/",
        "/trades/REPO-3/early/",
        "/early-settlements/1/",
        "/give-ups/new/",
        "/packages/1/",
        "/delays/1/",
        "/holders/new/",
        "/holders/upload/",
    ],
    "inquiry": [],
    "m04": [],
    "agent": ["/packages/4/"],
    "exchange": [],
    "operator": ["/defaults/drill/M03/", "/guarantees/calls/1/", "/admin/market/parameter/add/"],
}
# axe cannot tell contrast over a gradient, and spends its time on rows whose markup is the same.
SIMPLIFY = """() => {
  document.querySelectorAll(".scroll").forEach((box) => { box.style.backgroundImage = "none"; });
  const shapes = new Set();
  document.querySelectorAll("tbody tr").forEach((row) => {
    const parts = [row, ...row.querySelectorAll("*")];
    const shape = parts.map((part) => [part.tagName, part.className, !part.textContent.trim()]).join();
    if (shapes.has(shape)) row.remove(); else shapes.add(shape);
  });
}"""


def faults_of(page, address, language, widths):
    page.context.add_cookies([{"name": "django_language", "value": language, "domain": "127.0.0.1", "path": "/"}])
    assert page.goto(address).status == 200, address
    assert page.locator("html").get_attribute("lang") == language
    if address == "/api/docs/":
        expect(page.get_by_text("/api/v1/accounts/").first).to_be_visible()
    faults = []
    for width in MUST_FIT:
        page.set_viewport_size({"width": width, "height": 800})
        if (needed := page.evaluate("document.documentElement.scrollWidth")) > width:
            faults.append(f"{width} px: needs {needed} px")
    page.evaluate(SIMPLIFY)
    for width in widths:
        page.set_viewport_size({"width": width, "height": 800})
        violations = Axe().run(page, options=WCAG).response["violations"]
        faults += [f"{width} px: {each['id']} {each['nodes'][0]['html'][:160]}" for each in violations]
    return [f"{address} in {language} at {fault}" for fault in faults]


@pytest.fixture(scope="module")
def checked():
    return set()


@pytest.mark.parametrize("who", BEHIND_THE_MENU)
def test_pages_meet_wcag_and_fit_a_phone(sign_in, checked, who):
    page = sign_in(None if who == "visitor" else who)
    menu = page.locator("nav.menu a").evaluate_all("links => links.map(link => link.pathname)")
    addresses = menu + BEHIND_THE_MENU[who]
    if IS_FULL:
        visits = list(product(addresses, product(LANGUAGES, [(PHONE, DESKTOP)])))
    else:
        unseen = [address for address in addresses if address == "/" or address not in checked]
        visits = list(zip(unseen, cycle(product(LANGUAGES, [(PHONE,), (DESKTOP,)]))))
    checked.update(addresses)
    faults = [fault for address, setting in visits for fault in faults_of(page, address, *setting)]
    assert not faults, "\n".join(faults)


def test_the_check_notices_an_unlabelled_field_and_a_wide_page(sign_in):
    page = sign_in(None)
    wide = '<html lang="en"><title>Faulty</title><input><img alt="" width="900" height="9">'
    page.route("**/faulty/", lambda route: route.fulfill(body=wide, content_type="text/html"))
    faults = "\n".join(faults_of(page, "/faulty/", "en", [DESKTOP]))
    assert "label <input>" in faults and "390 px: needs" in faults


def test_the_menu_unfolds_by_keyboard_and_opens_at_the_current_page(sign_in):
    page = sign_in("m01")
    page.set_viewport_size({"width": PHONE, "height": 800})
    menu = page.locator("nav.menu")
    menu.get_by_role("button", name="Menu").press("Enter")
    expect(menu.get_by_role("link")).to_have_count(4 + 6)  # and the daily work
    menu.locator("summary", has_text="Settlement").press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_url("**/funding/")
    expect(menu.locator("details[open] summary")).to_have_text(["Settlement"])
    expect(menu.locator("[aria-current]")).to_have_text(["Funding"])
