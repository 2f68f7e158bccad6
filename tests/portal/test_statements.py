import io
import sys

import pytest
from pypdf import PdfReader

from accounts.models import Member
from clearing.allocation.services import Part, allocate
from portal.reports import statements
from tests.house import FRIDAY, THURSDAY


def text_of(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


@pytest.mark.pdf
@pytest.mark.parametrize(
    ("language", "words"),
    [("es", "Entrega contra pago 1 1 $ 3.648.321"), ("en", "Delivery versus payment 1 1 $ 3,648,321")],
)
def test_the_statement_shows_the_days_settlement(house, language, words):
    Member.objects.filter(code="M02").update(name='Ñandú <img src="x"> & Cía')
    house.trade(quantity=1_234, price="2956.50")
    house.go(FRIDAY, "20:00")
    text = text_of(house.browser("M02", language).get("/statements/M02/2026-07-10.pdf").content)
    assert words in text
    assert 'Ñandú <img src="x"> & Cía' in text


@pytest.mark.pdf
def test_a_long_day_is_summarised(house, monkeypatch):
    monkeypatch.setattr(statements, "MOST_LISTED_INSTRUCTIONS", 1)
    house.trade("M01/T0101")
    house.trade("M01/T0102")
    house.go(FRIDAY, "16:00")
    text = text_of(
        house.api("M01").get("/api/v1/statements/M01/2026-07-10/pdf/", HTTP_ACCEPT="application/pdf").content
    )
    assert "Provisional" in text and "too many to list" in text and "-$ 400,000" in text


def test_a_past_statement_never_changes(house):
    trade, api = house.trade("M01"), house.api("M01")
    house.go(THURSDAY, "09:00")
    before = api.get("/api/v1/statements/M01/2026-07-08/").json()
    assert before["positions"] == [
        {"date": "2026-07-10", "cash": -200_000, "rows": [{"symbol": "ECOPETROL", "quantity": 100, "cash": -200_000}]}
    ]
    allocate(actor=None, trade=trade, side="buy", parts=[Part("T0101", 100)])
    house.go(FRIDAY, "20:00")
    assert api.get("/api/v1/statements/M01/2026-07-08/").json() == before


@pytest.mark.parametrize("path", ["M02/2026-07-08", "M01/2026-07-09", "M01/2026-02-30"])
def test_there_is_no_statement_of_another_member_or_day(house, path):
    assert house.browser("M01").get(f"/statements/{path}.pdf").status_code == 404


def test_without_pango_the_page_says_so(house, monkeypatch):
    class MissingPango:
        def find_spec(self, name, *_):
            if name == "weasyprint":
                raise OSError("cannot load library 'pango-1.0-0'")

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [MissingPango(), *sys.meta_path])
    answer = house.browser("M01").get("/statements/M01/2026-07-08.pdf")
    assert answer.status_code == 503 and "Pango" in answer.text
