from django.conf import settings
from playwright.sync_api import expect, sync_playwright

from tests.browser.steps import open_menu
from tests.house import THURSDAY


def test_a_member_finds_what_it_pays_a_client_its_margin_s_causes_and_its_breaks(
    live_house, live_server, chromium_path
):
    house = live_house
    account = house.open(house.holder("María José Peña Gómez"))
    house.trade(f"M01/{account.code}", quantity=1_000)
    house.go(THURSDAY, "10:00")
    house.trade(f"M01/{account.code}", quantity=500)
    session = house.browser("M01").cookies[settings.SESSION_COOKIE_NAME]
    mine = f"Cuenta;Especie;Cantidad\n{account.code};ECOPETROL;1400\n".encode()

    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium_path).new_context(locale="es-CO")
        context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        page = context.new_page()
        page.goto(live_server.url)
        main = page.locator("main")
        open_menu(page, "Flujo de caja")
        expect(main).to_contain_text("-$ 2.000.000")  # Wednesday's 1,000 shares at 2,000, on Friday

        page.get_by_role("searchbox", name="Buscar").fill("gomez maria")
        page.keyboard.press("Enter")
        main.get_by_role("link", name="María José Peña Gómez").click()
        expect(main.locator(".tile").first).to_contain_text("$ 600.000")  # 1,500 × 2,000 × 20%

        open_menu(page, "¿Por qué cambió la garantía?")
        expect(main.locator("table.narrow tr", has_text="Operaciones nuevas")).to_contain_text("$ 200.000")

        open_menu(page, "Conciliar")
        page.locator("#id_kind").select_option("positions")
        page.locator("#id_file").set_input_files({"name": "mias.csv", "mimeType": "text/csv", "buffer": mine})
        page.get_by_role("button", name="Comparar").click()
        expect(main.locator("tbody td.figure")).to_have_text(["1.400", "1.500"])
