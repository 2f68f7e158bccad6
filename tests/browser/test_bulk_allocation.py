from django.conf import settings
from playwright.sync_api import expect, sync_playwright

from accounts.models import Account, Holder, User
from clearing.acceptance.intake import receive_trades
from clearing.models import Fraction
from tests.browser.steps import open_menu

CLIENTS = [
    (first, last)
    for first in ("María", "José", "Inés", "Raúl", "Sofía")
    for last in ("Peña", "Muñoz", "Gómez", "Ibáñez", "Díaz", "León")
]
COUNT_CLICKS = "addEventListener('click', () => sessionStorage.clicks = Number(sessionStorage.clicks || 0) + 1, true)"


def test_thirty_trades_go_to_thirty_clients_in_under_ten_clicks(live_house, live_server, chromium_path):
    house, member = live_house, live_house.members["M01"]
    for number, (first, last) in enumerate(CLIENTS):
        holder = Holder.objects.create(member=member, name=f"{first} {last}", document_number=f"521000{number:02}")
        Account.objects.create(member=member, code=f"K00{number:02}", kind="isa", holder=holder, name=holder.name)
    receive_trades(actor=None, reports=[house.report("M01", trade=f"B{number:02}") for number in range(30)])
    typed = [f"{last} {first}".lower() if n % 2 else f"52.100.0{n:02}" for n, (first, last) in enumerate(CLIENTS)]
    session = house.browser("M01.operations").cookies[settings.SESSION_COOKIE_NAME]
    User.objects.update(language="es")

    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium_path).new_context(locale="es-CO")
        context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        context.add_init_script(COUNT_CLICKS)
        page = context.new_page()
        page.goto(live_server.url)
        open_menu(page, "Complementación")
        page.get_by_role("button", name="Elegir toda la página").click()
        page.get_by_role("button", name="Dar a cada una su tercero").click()
        expect(page.get_by_label("Tercero: B00")).to_be_focused()
        for text in [*typed[:-1], "nadie"]:
            page.keyboard.insert_text(text)
            page.keyboard.press("Tab")
        page.get_by_role("button", name="Revisar").click()
        expect(page.get_by_role("alert").first).to_contain_text("1 línea tiene un error")
        page.get_by_label("Tercero: B29").fill(typed[-1])
        page.get_by_role("button", name="Revisar").click()
        expect(page.get_by_role("cell", name="K0029 · Sofía León")).to_be_visible()
        page.get_by_role("button", name="Confirmar").click()
        expect(page.get_by_text("30 operaciones complementadas.")).to_be_visible()
        clicks = int(page.evaluate("sessionStorage.clicks"))

    assert clicks == 6  # one of them for the mistake
    bought = Fraction.objects.open().filter(side="buy")
    assert dict(bought.values_list("trade__trade", "account__code")) == {f"B{n:02}": f"K00{n:02}" for n in range(30)}
