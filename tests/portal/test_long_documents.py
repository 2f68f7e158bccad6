"""Statements and certificates of any length."""

import io
import re
from datetime import timedelta

import pytest
from lxml import html
from pypdf import PdfReader

from clearing.corporate.models import Adjustment, CorporateAction
from clearing.default.models import Default
from core import clock
from core.printing import documents
from core.printing.cutting import Markup
from core.printing.models import Document, DocumentPart
from core.templatetags import printing
from portal.timetable.tasks import chores
from tests.house import WEDNESDAY, moment
from tests.portal.crawl import AsMarkup
from tests.portal.test_filed_reports import text_of

TABLES = """<html lang="es"><head><title>T</title></head><body><p class="running">Top</p><p class="as-of">{hour}</p>
<section><h2>A</h2><div><table><thead><tr><th>HeadA</th></tr></thead><tbody>
<tr><td>&lt;b&gt;</td></tr><tr><td>2</td></tr><tr><td>3</td></tr><tr><td>{last}</td></tr>
<tr class="total"><td>Sum</td></tr></tbody></table></div></section>
<section><h2>B</h2><table><tbody><tr><td>5</td></tr></tbody></table></section><p>End</p></body></html>"""


def test_a_part_repeats_the_head_and_keeps_headings_and_totals_with_their_rows():
    parts = Markup(TABLES.format(hour="10:00", last=4)).parts(2)
    said = [" ".join(html.fromstring(part.markup).body.itertext()).split() for part in parts]
    assert said == [
        ["Top", "10:00", "A", "HeadA", "<b>", "2"],
        ["Top", "HeadA", "3", "4", "Sum"],
        ["Top", "B", "5", "End"],
    ]
    assert [part.rows for part in parts] == [2, 3, 1]


def test_the_digest_follows_the_figures_and_not_the_hour():
    first, later, changed = (Markup(TABLES.format(hour=h, last=n)).digest for h, n in (("1", 4), ("2", 4), ("1", 5)))
    assert first == later != changed


@pytest.fixture
def statement(house, monkeypatch):
    """Its address. It has an account, two shares to settle, two positions and two totals: seven rows, in threes."""
    monkeypatch.setattr(documents, "ROWS_AT_ONCE", 4)
    monkeypatch.setattr(documents, "ROWS_IN_A_PART", 3)
    holder = house.holder()
    house.open(holder, code="V0101")
    house.trade("M01/V0101", quantity=100)
    house.trade("M01/V0101", quantity=1, price="20000", symbol="ISA")
    return f"/clients/{holder.pk}"


@pytest.mark.pdf
def test_a_worker_prints_a_long_statement_whole_for_its_reader_alone(house, statement, monkeypatch):
    browser = house.browser("M01")
    page = browser.get(f"{statement}.pdf")["Location"]
    assert browser.get(f"{statement}.pdf")["Location"] == page and "0 of 7 rows" in browser.get(page).text
    assert house.browser("M01.2").get(page).status_code == 404
    assert documents.PRINTER.print_a_part() and "3 of 7 rows" in browser.get(page).text
    with monkeypatch.context() as broken:
        broken.setattr(documents, "joined", lambda _parts: 1 / 0)
        while documents.PRINTER.print_a_part():
            pass
    assert "could not be finished" in browser.get(page).text
    browser.post(page)
    chores()
    assert "The whole PDF is ready" in browser.get(page).text and not DocumentPart.objects.exists()

    house.go(WEDNESDAY, "10:05")
    whole = browser.get(f"{statement}.pdf").content
    assert whole == browser.get(f"{page[:-1]}.pdf").content
    assert re.findall(r"ECOPETROL|ISA(?= Cash| 1)", text_of(whole)) == ["ECOPETROL", "ISA"] * 2
    assert "Total -$ 220,000" in text_of(whole)
    assert [each.extract_text().split()[-1] for each in PdfReader(io.BytesIO(whole)).pages] == ["1", "2", "3"]

    house.trade("M01/V0101")
    assert browser.get(f"{statement}.pdf")["Location"] != page and Document.objects.count() == 1
    with clock.held_at(moment(WEDNESDAY + timedelta(days=8), "10:00")):
        documents.print_documents()
    assert not Document.objects.exists()


@pytest.mark.pdf
def test_a_program_gets_an_extract_and_then_the_whole_with_the_same_scopes(house, statement):
    api = house.api("M01", ["read", "read_firm"])
    extract = api.get(f"/api/v1{statement}/pdf/")
    assert extract["X-Extract"] == "true" and "Only the first 3 of 7 rows" in text_of(extract.content)
    [address] = re.findall(r'<(.+)>; rel="monitor"', extract["Link"])
    assert api.get(address).json()["state"] == "printing"
    assert house.api("M01", ["read"]).get(f"{address}pdf/").status_code == 404
    chores()
    assert api.get(address).json().items() >= {"state": "ready", "rows_done": 7, "row_count": 7}.items()
    whole = api.get(f"{address}pdf/")
    assert "X-Extract" not in whole and "Open positions" in text_of(whole.content)


def test_a_page_says_what_it_leaves_out_and_its_pdf_has_it(house, monkeypatch):
    monkeypatch.setattr("core.web.pdf.load_weasyprint", lambda: AsMarkup)
    monkeypatch.setattr(printing, "ROWS_ON_A_PAGE", 2)
    dates = {"ex_date": WEDNESDAY, "due_on": WEDNESDAY}
    split = CorporateAction.objects.create(instrument=house.shares["ISA"], kind="split", rate=2, **dates)
    changed = {"action": split, "kind": Adjustment.Kind.values[0], "item": 1, "before": 1, "after": 2}
    Adjustment.objects.bulk_create(Adjustment(name=f"ROW{number}", at=clock.now(), **changed) for number in range(301))
    figures = dict.fromkeys(("loss", "uncovered", "on_positions", "unpaid", "retained"), 0)
    accounts = [{"account": f"ROW{number}", "loss": 0} for number in range(301)]
    report = {"member": "M02", "borne": [], "prices": {}, "accounts": accounts, **figures}
    now = clock.now()
    default = Default.objects.create(member=house.members["M02"], declared_at=now, closed_at=now, report=report)
    browser = house.browser("operator")
    for address in (split.path, default.path):
        page = browser.get(address).text
        assert page.count("ROW") == 2 and "Only the first 2 of 301 rows are shown. The PDF has the rest." in page
        [pdf] = html.fromstring(page).xpath("//main//a[contains(@href, 'pdf')]/@href")
        printed = browser.get(pdf).text
        assert printed.count("ROW") == 301 and "Only the first" not in printed
