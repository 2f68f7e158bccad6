import io

import pytest
from pypdf import PdfReader

from core.search import fold
from tests.house import FRIDAY


def found(house, who, text):
    answer = house.api(who).get("/api/v1/search/", {"q": text})
    assert answer.status_code == 200
    return [(each["kind"], each["title"]) for each in answer.json()["results"]]


def test_folding_drops_case_and_accents():
    assert fold("PEÑA Muñoz Gómez Łukasz SØREN") == "pena munoz gomez lukasz soren"


def test_names_are_found_whatever_their_case_accents_and_order(house):
    maria = house.holder("María José Peña Gómez", "52123456")
    house.holder("SØREN MUÑOZ", "79555123")
    for text in ("pena", "PEÑA", "maria gomez", "Gómez, María", "52.123.456", "jose 52123"):
        assert found(house, "M01", text) == [("holder", maria.name)], text
        assert maria.name in house.browser("M01").get("/holders/", {"search": text}).text
    assert found(house, "M01", "muñoz soren") == [("holder", "SØREN MUÑOZ")]
    for text in ("maria munoz", "%", "_", "", "'; --", "\\"):
        assert found(house, "M01", text) == []
    assert found(house, "M02", "pena") == []


def test_trades_are_found_by_any_spelling_and_only_by_their_parties(house):
    for trade in ("B261217-010", "b261217-011", "Ab-1"):
        house.trade(trade=trade)
    assert found(house, "M01", "b261217-010") == [("trade", "B261217-010")]
    assert found(house, "M02", "B261217 ecopetrol") == [("trade", "B261217-010"), ("trade", "b261217-011")]
    assert found(house, "M02", "aB-1") == [("trade", "Ab-1")]
    assert found(house, "M02", "B261217 isa") == []
    assert found(house, "M03", "b261217") == found(house, "A01", "b261217") == []
    assert "/trades/B261217-010/" in house.browser("M01").get("/trades/", {"trade": "b261217-010"}).text
    assert "/trades/Ab-1/" in house.browser("M01").get("/search/", {"q": "ab-1"}).text


def test_instructions_and_requests_are_found_within_a_token_s_scopes(house):
    house.trade()
    house.deposit("M01/T0101", 10, "ECOPETROL")
    house.go(FRIDAY, "12:05")
    assert [kind for kind, _ in found(house, "M01", "t0101 ecopetrol")][:2] == ["instruction", "collateral_request"]
    assert found(house, "M03", "t0101 ecopetrol") == []
    limited = house.api("M01", ["read"]).get("/api/v1/search/", {"q": "ecopetrol"}).json()
    assert [each["kind"] for each in limited["results"]] == ["trade"]


@pytest.mark.pdf
def test_a_client_s_page_api_and_statement_agree(house):
    holder = house.holder("María José Peña Gómez")
    account = house.open(holder)
    house.trade(f"M01/{account.code}", quantity=1_000)
    house.deposit(f"M01/{account.code}", 150_000)
    figures = house.api("M01").get(f"/api/v1/clients/{holder.pk}/").json()
    # Art. 4.5.2.12: 1,000 × 2,000 × 20%.
    assert figures["accounts"] == [{"account": account.code, "required": 400_000, "collateral": 150_000}]
    assert [(each["date"], each["cash"]) for each in figures["settles"]] == [(str(FRIDAY), -2_000_000)]
    assert [each["quantity"] for each in figures["positions"]] == [1_000]
    assert "250,000" in house.browser("M01").get(f"/clients/{holder.pk}/").text
    pdf = PdfReader(io.BytesIO(house.browser("M01").get(f"/clients/{holder.pk}.pdf").content))
    assert all(text in pdf.pages[0].extract_text() for text in (holder.name, "400,000", "2,000,000"))
    assert house.browser("M02").get(f"/clients/{holder.pk}/").status_code == 404
    assert house.api("M02").get(f"/api/v1/clients/{holder.pk}/pdf/").status_code == 404


def test_an_instrument_alone_reaches_only_the_latest_trades(house, monkeypatch):
    monkeypatch.setattr("portal.search.sources.LATEST_TRADES", 1)
    house.trade(trade="OLD")
    house.trade(trade="NEW")
    api = house.api("M01")
    for text, wanted in (("ecopetrol", ["NEW"]), ("ecopetrol old", ["OLD"])):
        assert [each["title"] for each in api.get("/api/v1/search/", {"q": text}).json()["results"]] == wanted
