"""M02 sells 900 ECOPETROL at 2,000 on Wednesday, and has only 300 of them on Friday."""

import csv
import io

import pytest
from django.db import DatabaseError, transaction
from python_calamine import CalamineWorkbook

from accounts.models import Account, Member
from clearing.models import Fee, NotAdmitted
from core import clock
from guarantees.models import CollateralRequest
from portal.reports import copying, downloads
from portal.reports.models import Report, ReportPart
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, needs_shared
from tests.iso20022 import assert_valid, texts
from tests.portal.test_statements import text_of


def url(kind, member, day, extension):
    return f"/reports/{Report.objects.get(kind=kind, member__code=member, business_date=day).pk}.{extension}"


def fetch(house, kind, member, day, extension, language="en"):
    response = house.browser(member or "operator", language).get(url(kind, member, day, extension))
    assert response.status_code == 200
    return response.getvalue()


def rows(house, kind, member, day, language="en"):
    return list(csv.reader(io.StringIO(fetch(house, kind, member, day, "csv", language).decode("utf-8-sig"))))[1:]


def test_a_delay_is_reported_to_each_reader_and_never_changes(house, monkeypatch):
    monkeypatch.setattr(copying, "ROWS_IN_A_PART", 1)
    house.trade("M01/T0101", quantity=300)
    house.trade("M03/T0101", quantity=600)
    house.shortage("M02/T0101", 300, FRIDAY)
    house.go(FRIDAY, "20:00")
    friday = Report.objects.filter(business_date=FRIDAY, member__code="M02")
    files = {each.kind: fetch(house, each.kind, "M02", FRIDAY, "csv") for each in friday}
    assert len(files) == 10
    assert not any(b"M01" in content or b"M03" in content for content in files.values())
    assert [row[1:] for row in rows(house, "delays", "M01", FRIDAY)] == [
        ["2026-07-10", "ECOPETROL", "200", "200", "In delay", "Buy", "T0101"]
    ]
    [instruction] = rows(house, "instructions", "M02", FRIDAY)
    assert instruction[7:] == ["DVP", "-900", "1800000", "600", "In delay", ""]
    assert {(row[4], *row[6:]) for row in rows(house, "market_delays", None, FRIDAY)} == {
        ("200", "M02", "M01"),
        ("400", "M02", "M03"),
    }
    assert rows(house, "occasions", None, FRIDAY) == [["M02", "2026-07-10", "1", "", ""]]
    assert "-600000" in [row[3] for row in rows(house, "cash", "M01", FRIDAY)]

    house.go(TUESDAY, "20:00")
    assert rows(house, "delays", "M01", TUESDAY)[0][4:6] == ["0", "Delivered late"]
    assert files == {kind: fetch(house, kind, "M02", FRIDAY, "csv") for kind in files}
    for change in (lambda: ReportPart.objects.update(rows=[]), lambda: Report.objects.update(row_count=0)):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_each_report_is_limited_to_its_reader(house):
    house.go(WEDNESDAY, "20:00")
    everyone = {"M01", "M02", "M03", "M04", None}
    for who, members in (("M01", {"M01", "M04"}), ("M04", {"M04"}), ("operator", everyone)):
        api, browser = house.api(who), house.browser(who)
        assert {each["member"] for each in api.get("/api/v1/reports/").json()["results"]} == members
        assert ("Stress risk" in browser.get("/reports/").text) == (who == "operator")
        for report in Report.objects.filter(kind__in=["fees", "stress"]):
            expected = 200 if (report.member and report.member.code) in members else 404
            assert browser.get(f"/reports/{report.pk}.csv").status_code == expected
            assert api.get(f"/api/v1/reports/{report.pk}/csv/", HTTP_ACCEPT="text/csv").status_code == expected
    assert house.api("operator", ["read_firm"]).get("/api/v1/reports/?kind=stress").json()["results"] == []
    for who, status in (("A01", 404), ("exchange", 403)):
        assert house.browser(who).get(url("fees", "M01", WEDNESDAY, "csv")).status_code == status
    for who, scope, status in (("exchange", "read", 403), ("M01", "read_books", 403), ("M01", "read_firm", 200)):
        assert house.api(who, [scope]).get("/api/v1/reports/").status_code == status
    for extension in ("xml", "exe"):
        assert house.browser("M01").get(url("fees", "M01", WEDNESDAY, extension)).status_code == 404


def test_spreadsheets_keep_figures_dates_and_text(house):
    trade, account = house.trade(), house.account("M01/T0101")
    Account.objects.filter(pk=account.pk).update(holder=house.holder("=Ana Prueba"))
    facts = {"side": "buy", "quantity": 100, "amount": 200_000, "was_rejected": False}
    NotAdmitted.objects.create(business_date=WEDNESDAY, trade=trade, account=account, agent=house.agent(), **facts)
    house.go(WEDNESDAY, "20:00")
    [row] = rows(house, "not_admitted", None, WEDNESDAY, "es")
    assert row[:9] == ["M01", "A01", "T0101", "'=Ana Prueba", "T1", "ECOPETROL", "Compra", "100", "200000"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(fetch(house, "statement", "M01", WEDNESDAY, "xlsx")))
    assert ["Open positions", "", "ECOPETROL", FRIDAY, 100, -200_000] in book.get_sheet_by_index(0).to_python()


def test_cash_movements_are_told_in_words(house):
    house.deposit("M01/T0101", 50_000)
    house.trade()
    house.go(FRIDAY, "20:00")
    request = CollateralRequest.objects.earliest("id")
    assert rows(house, "cash", "M01", WEDNESDAY)[0][2:] == [
        f"Collateral request {request.pk}",
        "-50000",
        "T0101",
        "",
        "",
    ]
    assert ["Net payment", "-200000", "", "", ""] in [row[2:] for row in rows(house, "cash", "M01", FRIDAY)]
    assert {row[2] for row in rows(house, "cash", "M02", THURSDAY)} == {"Daily settlement"}


def test_a_cash_report_of_the_first_edition_keeps_its_keys(house):
    member, row = house.members["M01"], [7, "2026-07-08", "payment:3:12.1", -5]
    which = {"business_date": WEDNESDAY, "kind": "cash"}
    ReportPart.objects.create(**which, owner=member.pk, number=0, rows=[row])
    Report.objects.create(**which, member=member, frozen_at=clock.now(), row_count=1, edition=1)
    assert rows(house, "cash", "M01", WEDNESDAY) == [[*map(str, row)]]


def test_a_fee_booked_after_the_close_is_in_the_next_report(house):
    house.go(WEDNESDAY, "20:00")
    Fee.objects.create(member=house.members["M03"], day=WEDNESDAY, concept="measure", amount=7, working={})
    house.go(THURSDAY, "20:00")
    assert "7" not in [row[2] for row in rows(house, "fees", "M03", WEDNESDAY)]
    assert rows(house, "fees", "M03", THURSDAY) == [["2026-07-08", "Preventive measure", "7"]]


@pytest.mark.pdf
def test_a_pdf_is_bounded_and_keeps_the_name_of_its_day(house, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_PDF_ROWS", 1)
    Member.objects.filter(code="M01").update(name="Ñandú <b> & Cía")
    house.trade("M01/T0101")
    house.trade("M01/T0102")
    house.go(WEDNESDAY, "20:00")
    Member.objects.filter(code="M01").update(name="Renamed")
    text = text_of(fetch(house, "margin", "M01", WEDNESDAY, "pdf"))
    assert "Ñandú <b> & Cía" in text and "2 rows" in text and "Only the first 1 rows" in text
    assert "T0101 Client (ISA) $ 40,000" in text and "T0102" not in text  # 100 × 2,000 × 20%


def test_members_get_their_cash_and_margin_as_iso_20022(house):
    house.trade("M04/T0101")
    house.deposit("M04/T0101", 15_000)
    house.go(WEDNESDAY, "20:00")
    cash, margin = (fetch(house, kind, "M04", WEDNESDAY, "xml") for kind in ("cash", "margin"))
    assert (texts(cash, "Ntry/Amt"), texts(cash, "Ntry/CdtDbtInd")) == (["15000"], ["DBIT"])
    assert texts(cash, "Bal/Amt") == ["0", "15000"]
    assert texts(cash, "BookgDt/Dt") == ["2026-07-08"]
    assert (texts(margin, "ClrMmb/PrtryId/Id"), texts(margin, "MrgnAcct/Id")) == (["M01"], ["M04/T0101"])
    assert (texts(margin, "TtlMrgnAmt/Amt"), texts(margin, "DfcitAmt")) == (["40000"], ["25000"])


@needs_shared
def test_the_members_messages_are_valid_full_or_empty(house):
    house.trade()
    house.deposit("M01/T0101", 50_000)
    house.go(WEDNESDAY, "20:00")
    for member in ("M01", "M02", "M03"):
        for kind in ("cash", "margin"):
            assert_valid(fetch(house, kind, member, WEDNESDAY, "xml"))
