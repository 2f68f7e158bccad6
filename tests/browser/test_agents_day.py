"""A custodian's day, in Spanish."""

from playwright.sync_api import expect

from tests.browser.steps import open_menu


def test_an_agent_uploads_instructions_matches_them_and_admits(sign_in, tmp_path):
    agent = sign_in("agent", "es")
    open_menu(agent, "Paquetes")
    agent.locator("#results tr", has_text="T · ").first.get_by_role("link").click()
    agent.locator("input[name=row]").first.check()
    agent.get_by_label("Causa").fill("No es de nuestro cliente")
    agent.get_by_label("Causa").press("Enter")
    expect(agent.locator("h1")).to_contain_text("T · ")
    agent.get_by_role("button", name="Admitir", exact=True).click()
    expect(agent.get_by_text("hay operaciones marcadas para excluir")).to_be_visible()
    expect(agent.locator("input[name=row]").first).to_be_checked()

    open_menu(agent, "Calce de instrucciones")
    different = agent.locator("tr", has_text="Difiere")
    expect(different).to_have_count(1)
    expect(different).to_contain_text("Cantidad: negociado")
    traded = different.locator("td.figure").first.inner_text().replace(".", "")

    agent.get_by_role("link", name="Instrucciones de clientes").click()
    cells = [text.strip() for text in agent.locator("tr:has(td:text-is('CEIBA-1')) td").all_inner_texts()]
    _tick, reference, member, account, _product, side, symbol, traded_on, due_on, _quantity, amount, _final = cells
    pesos = "".join(filter(str.isdigit, amount))
    file = tmp_path / "instrucciones.csv"
    file.write_text(
        "referencia;miembro;cuenta;punta;especie;fecha de negociación;fecha de liquidación;cantidad;monto\n"
        + ";".join([reference, member, account, side, symbol, traded_on, due_on, traded, pesos]),
        encoding="utf-8",
    )
    agent.get_by_role("link", name="Cargar instrucciones").click()
    agent.locator("input[type=file]").set_input_files(file)
    agent.get_by_role("button", name="Vista previa").click()
    expect(agent.locator("tr", has_text="CEIBA-1")).to_contain_text("Reemplaza una anterior")
    agent.get_by_role("button", name="Confirmar").click()

    expect(agent.locator("#takes-on")).to_contain_text("Efectivo por pagar")
    expect(different).to_have_count(0)
    agent.get_by_role("button", name="Admitir las que coinciden").click()
    expect(agent.get_by_text("Excluidas: 0.")).to_be_visible()
    expect(agent.get_by_text("Ningún paquete espera su admisión.")).to_be_visible()
