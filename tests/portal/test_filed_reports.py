"""Reports that can be filed: by account, with totals and values, and whole however long."""

import csv
import io
import re

import pytest
from pypdf import PdfReader

from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.models import Instruction
from clearing.netting.explanation import lines_of
from core import clock
from portal.reports import copying, downloads
from portal.reports.models import Report, ReportPart
from portal.reports.printing import parts, services
from portal.reports.printing.models import PrintedPart, Printout
from tests.house import FRIDAY, THURSDAY, WEDNESDAY
from tests.portal.test_reports import fetch, rows
from tests.portal.test_statements import text_of


def split(trade, side, **quantities):
    allocate(actor=None, trade=trade, side=side, parts=[Part(*part) for part in quantities.items()])


def exported(house, who):
    content = house.browser(who).get("/trades/?export=csv").getvalue().decode("utf-8-sig")
    return [
        (row["Buyer"], row["Seller"], row["Quantity"], row["Amount"]) for row in csv.DictReader(io.StringIO(content))
    ]


def test_a_split_trade_exports_as_rows_that_add_up(house):
    trade = house.trade("M01", "M02")
    split(trade, "buy", T0101=60, T0102=40)
    split(trade, "sell", T0101=70, T0102=30)
    assert exported(house, "M01") == [
        ("M01 T0101", "Clearing house", "60", "120000"),
        ("M01 T0102", "Clearing house", "40", "80000"),
    ]
    assert exported(house, "operator") == [
        ("M01 T0101", "M02 T0101", "60", "120000"),
        ("M01 T0102", "M02 T0101", "10", "20000"),
        ("M01 T0102", "M02 T0102", "30", "60000"),
    ]


@pytest.mark.pdf
def test_trades_positions_and_collateral_are_reported_by_account_with_totals(house):
    split(house.trade("M01", price="2000.5"), "buy", T0101=60, T0102=40)
    house.trade("M03/T0101", "M01/T0101", 10)
    house.deposit("M01/T0102", 5_000)
    house.deposit("M01/T0102", 10, "ISA")
    house.go(WEDNESDAY, "20:00")
    assert [(row[0], row[3], *row[7:]) for row in rows(house, "trades", "M01", WEDNESDAY)] == [
        ("T0101", "T1", "60", "2000.5", "120030", ""),
        ("T0101", "T2", "10", "2000", "", "20000"),
        ("T0102", "T1", "40", "2000.5", "80020", ""),
    ]
    assert [(row[0], *row[6:]) for row in rows(house, "positions", "M01", WEDNESDAY)] == [
        ("T0101", "60", "10", "50", "-100030"),
        ("T0102", "40", "0", "40", "-80020"),
    ]
    text = text_of(fetch(house, "trades", "M01", WEDNESDAY, "pdf"))
    assert "Subtotal · T0101 $ 120,030 $ 20,000" in text and "Total $ 200,050 $ 20,000" in text
    cash, shares = rows(house, "collateral", "M01", WEDNESDAY)
    assert cash[2:] == ["COP", "5000", "0", "5000", "", "", "5000"] and shares[2:4] == ["ISA", "10"]
    [covered] = [row[3] for row in rows(house, "margin", "M01", WEDNESDAY) if row[0] == "T0102"]
    assert shares[6] == "20000" and int(covered) == 5_000 + int(shares[8]) > 5_000


def test_a_repos_cash_is_named_and_its_return_leg_adds_up(house):
    repo = house.repo(until=THURSDAY, final=1_501_000)
    house.go(THURSDAY, "20:00")
    lines = [row[3:] for row in rows(house, "cash", "M02", THURSDAY) if "Gross" in row[2]]
    assert lines == [["-1501000", "P1301", "ECOPETROL", repo.trade]]
    back = Instruction.objects.get(leg__kind="return", member__code="M02")
    assert [line[1:] for line in lines_of(back)] == [(1_000, 0), (0, -repo.amount), (0, repo.amount - 1_501_000)]
    page = house.browser("M02").get(f"/instructions/{back.pk}/")
    assert [(row.record.shares, row.record.cash) for row in page.context["table"].page.object_list] == [
        (1_000, -1_501_000)
    ]
    assert "Cash account of M02 → Clearing house" in page.text


def test_an_annulled_gross_instruction_is_in_no_total(house, depository):
    depository.empty.add("securities:M02:P1301")
    repo = house.repo()
    house.go(WEDNESDAY, "14:00")
    browser = house.browser("M02")

    def totals():
        return [browser.get(f"/instructions/{query}").context["totals"][0][1] for query in ("", "?product=repo")]

    assert totals() == [f"$\xa0{repo.amount:,}"] * 2
    annul_trade(actor=None, trade=repo, note="A mistake")
    assert totals() == ["$\xa00"] * 2
    house.go(WEDNESDAY, "20:00")
    assert [row[-1] for row in rows(house, "instructions", "M02", WEDNESDAY)] == ["Replaced or annulled"]


@pytest.fixture
def long_report(house, monkeypatch):
    """Five positions of 1, 2, 4, 8 and 16 pesos, stored by threes and printed by twos."""
    monkeypatch.setattr(copying, "ROWS_IN_A_PART", 3)
    monkeypatch.setattr(parts, "ROWS_IN_A_PART", 2)
    monkeypatch.setattr(downloads, "MOST_PDF_ROWS", 4)
    member, which = house.members["M01"], {"business_date": WEDNESDAY, "kind": "positions"}
    stored = [
        [account, "", f"SHARE{place}", "cash", str(WEDNESDAY), str(FRIDAY), 0, 1, -1, 2**place]
        for place, account in enumerate(["T0101"] * 3 + ["T0102"] * 2)
    ]
    for number, run in enumerate((stored[:3], stored[3:])):
        ReportPart.objects.create(**which, owner=member.pk, number=number, rows=run)
    return Report.objects.create(**which, member=member, frozen_at=clock.now(), row_count=5)


@pytest.mark.pdf
def test_a_worker_prints_a_long_report_whole_and_goes_on_after_a_failure(house, long_report, monkeypatch):
    browser, api, page = house.browser("M01"), house.api("M01"), f"/reports/{long_report.pk}/printing/"

    def progress():
        return api.get(f"/api/v1/reports/{long_report.pk}/printing/", HTTP_ACCEPT_LANGUAGE="en").json()

    assert page in browser.get("/reports/").text and "Prepare the PDF" in browser.get(page).text
    assert house.browser("M02").post(page).status_code == 404
    browser.post(page)
    meanwhile = browser.get(f"/reports/{long_report.pk}.pdf")
    assert meanwhile["X-Extract"] == "true" and "Only the first 2 rows" in text_of(meanwhile.content)
    assert services.print_a_part() and "2 of 5 rows" in browser.get(page).text
    with monkeypatch.context() as broken:
        broken.setattr(services, "joined", lambda _parts: 1 / 0)
        while services.print_a_part():
            pass
    assert progress() == {"state": "failed", "rows_done": 4}
    browser.post(page)
    services.print_reports()
    assert progress() == {"state": "ready", "rows_done": 5}
    assert Printout.objects.count() == 1 and not PrintedPart.objects.exists()

    whole = browser.get(f"/reports/{long_report.pk}.pdf").content
    text = text_of(whole)
    assert re.findall(r"SHARE(\d)", text) == list("01234") and "Only the first" not in text
    assert re.findall(r"otal (?:· \w+ )?\$ (\d+)", text) == ["7", "24", "31"]
    assert [each.extract_text().split()[-1] for each in PdfReader(io.BytesIO(whole)).pages] == ["1", "2", "3"]
    assert "Preparar el PDF" in house.browser("M01", "es").get(page).text

    monkeypatch.setattr(services, "MOST_ROWS", 4)
    assert house.browser("M01", "es").post(page).status_code == 422
