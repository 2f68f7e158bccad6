from datetime import date

import pytest

from core.models import Incident
from market.models import Instrument
from portal.control.readiness import gaps
from portal.reports.models import Report
from portal.timetable.runner import run_due
from tests.clearing.test_derivatives import deal, listed
from tests.house import THURSDAY, WEDNESDAY
from tests.portal.test_statements import text_of


def test_the_list_names_what_tonights_positions_need_and_nothing_else(house):
    Instrument.objects.create(symbol="NEW", isin="COB07PA00078")
    listed("USDF", expiry=WEDNESDAY)
    listed("USDG")
    listed("USDC", 50, "call", strike=4_000, volatility="0.1")
    listed("UNHELD", expiry=date(2026, 12, 9))
    deal(house, "USDF")
    deal(house, "USDC", price="50")
    house.trade(symbol="NEW")
    house.trade()
    house.close_at("ECOPETROL", 2_000)
    house.set("ibr_overnight", "0.09", since=date(2026, 7, 6))
    assert [(gap.state, gap.item) for gap in gaps(WEDNESDAY)] == [
        ("missing", "NEW"),
        ("missing", "NEW fluctuation"),
        ("missing", "USDF"),  # yesterday's close will not do for an expiry
        ("stale", "USDC"),
        ("stale", "USDG"),  # it stands in for the option's underlying
        ("stale", "ibr_overnight"),
    ]
    listed_by_api = house.api("operator").get("/api/v1/readiness/").json()["gaps"]
    assert listed_by_api[2]["cause"] == "An expiry needs the closing price of USDF for 2026-07-08."
    operator = house.browser("operator")
    for path in ("/readiness/", "/admin/"):
        assert listed_by_api[0]["path"].replace("&", "&amp;") in operator.get(path).text


@pytest.mark.pdf
def test_a_stale_price_is_an_incident_before_the_close_and_is_marked_on_its_reports(house):
    house.user("operator")
    house.trade("M04/T0101", "M02/T0101")
    house.trade("M03/T0101", "M02/T0101", price="20000", symbol="ISA")
    house.go(WEDNESDAY, "17:45")
    notice = "The close of 2026-07-08, at 19:00, lacks prices, rates or parameters: ECOPETROL, ISA"
    assert house.inbox("operator") == [notice]
    house.close_at("ISA", 20_000)
    run_due()
    assert [each.unit for each in Incident.objects.open()] == ["ECOPETROL"]
    house.go(THURSDAY, "10:00")
    assert house.inbox("operator").count(notice) == 1
    assert house.browser().get("/healthz").json()["timetable"] == "ok"
    marks = dict(Report.objects.filter(kind="margin").values_list("member__code", "stale_prices"))
    stale = [{"symbol": "ECOPETROL", "priced_on": "2026-07-07"}]
    assert marks == {"M01": stale, "M02": stale, "M03": [], "M04": stale}
    member = house.browser("M02")
    assert "Stale prices" in member.get("/reports/").text
    for report in Report.objects.filter(member__code="M02", kind__in=["margin", "statement"]):
        assert "ECOPETROL (2026-07-07)" in text_of(member.get(f"/reports/{report.pk}.pdf").content)
    house.close_at("ECOPETROL", 2_000)
    run_due()
    assert not Incident.objects.open().exists()
