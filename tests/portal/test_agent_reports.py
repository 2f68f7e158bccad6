"""On Wednesday M01 buys 100, 30 and 7 ECOPETROL at 2,000 from M02. A01 admits the first two, which settle on Friday."""

import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from accounts.agents.grants import set_grant
from clearing.packages.services import act_on_package, create_package
from portal.reports import copying
from portal.reports.agent_freezing import freeze_agent_reports
from portal.reports.models import Report
from tests.house import FRIDAY, TUESDAY
from tests.portal.test_statements import text_of


@pytest.fixture
def reports(house, monkeypatch):
    """Friday's, by agent and kind."""
    monkeypatch.setattr(copying, "ROWS_IN_A_PART", 1)
    house.agent("A02")
    fractions = []
    for account, quantity in (("M01/T0101", 100), ("M01/T0102", 30)):
        set_grant(actor=None, account=house.account(account), agent=house.agent(), is_active=True)
        fractions.append(house.trade(account, quantity=quantity).fractions.get(side="buy").pk)
    house.trade(quantity=7)
    package = create_package(actor=house.user("M01"), fraction_ids=fractions)
    act_on_package(actor=house.user("M01"), package=package, action="transfer", agent=house.agent())
    act_on_package(actor=house.user("A01"), package=package, action="admit")
    house.go(FRIDAY, "20:00")
    for _twice in range(2):
        assert freeze_agent_reports(FRIDAY) == {"agent_reports": 4, "agent_rows": 3}
    frozen = Report.objects.filter(business_date=FRIDAY).exclude(agent=None)
    return {(each.agent.code, each.kind.removeprefix("agent_")): each.pk for each in frozen}


def fetch(house, pk, extension):
    response = house.api("A01", ["read_books"]).get(f"/api/v1/reports/{pk}/{extension}/")
    assert response.status_code == 200
    return response.getvalue()


@pytest.mark.pdf
def test_an_agent_gets_what_settles_under_it_in_every_format(house, reports):
    instructions, payments = reports["A01", "instructions"], reports["A01", "payments"]
    content = fetch(house, instructions, "csv")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert [[row[title] for title in ("Member", "Account", "Shares", "Cash", "Status")] for row in rows] == [
        ["M01", "T0101", "100", "-200000", "Settled"],
        ["M01", "T0102", "30", "-60000", "Settled"],
    ]
    assert b"M02" not in content
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(fetch(house, payments, "xlsx"))).get_sheet_by_index(0)
    assert [row[1:] for row in sheet.to_python()[1:]] == [[FRIDAY, -260_000, "Yes"]]
    text = text_of(fetch(house, payments, "pdf"))
    assert "A01 · Agent A01" in text and "260,000" in text
    house.go(TUESDAY, "20:00")
    assert fetch(house, instructions, "csv") == content


def test_an_agents_reports_are_its_own_and_the_operators(house, reports):
    for who, agents in (("A01.inquiry", {"A01"}), ("A02", {"A02"}), ("M01", set()), ("operator", {"A01", "A02"})):
        api, browser = house.api(who), house.browser(who)
        page = browser.get(f"/reports/?business_date={FRIDAY}").text
        listed = api.get(f"/api/v1/reports/?business_date={FRIDAY}").json()["results"]
        assert {each["agent"] for each in listed} == agents | (set() if who.startswith("A") else {None})
        for (agent, _kind), pk in reports.items():
            expected = 200 if agent in agents else 404
            assert browser.get(f"/reports/{pk}.csv").status_code == expected
            assert api.get(f"/api/v1/reports/{pk}/csv/").status_code == expected
            assert (f"/reports/{pk}.csv" in page) == (agent in agents)
    assert house.api("A01", ["read"]).get("/api/v1/reports/").status_code == 403
    listed = house.api("operator").get(f"/api/v1/reports/?agent=a02&business_date={FRIDAY}").json()["results"]
    assert [(each["agent"], each["row_count"]) for each in listed] == [("A02", 0)] * 2
