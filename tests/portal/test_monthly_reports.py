"""Arts. 1.4.2.2(8) and 1.4.2.3(4–5)."""

from datetime import date

from accounts.models import Account
from core import clock
from portal.reports.freezing import freeze_reports
from portal.reports.models import Report
from tests.clearing.test_contracts import move
from tests.house import WEDNESDAY, moment

MONTH_END = date(2026, 7, 31)


def moves(kind, member=None):
    report = Report.objects.get(kind=kind, member__code=member)
    return sorted((*row[-5:-2], row[-1]) for row in report.stored_rows())


def test_the_last_close_of_a_month_reports_its_allocations_and_transfers(house):
    Account.objects.filter(member__code="M01", code__in=["T0101", "C0001"]).update(holder=house.holder())
    trade = house.trade("M01")
    move(house, trade, T0101=60, P1401=30)
    move(house, trade, C0001=45, T0102=25, P1401=30)  # the 10 left in the daily account, and all of T0101
    move(house, trade, C0001=75, T0102=25)
    freeze_reports(WEDNESDAY)
    assert not Report.objects.filter(kind__in=["allocations", "transfers", "moves_to_report"]).exists()
    with clock.held_at(moment(MONTH_END, "19:00")):
        freeze_reports(MONTH_END)
    to_own = ("D0000", "P1401", 30, "daily_to_own")
    to_explain = [("P1401", "C0001", 30, "own_to_client"), ("T0101", "T0102", 25, "other_client")]
    assert moves("allocations", "M01") == [("D0000", "C0001", 10, ""), to_own, ("D0000", "T0101", 60, "")]
    assert moves("transfers", "M01") == sorted([("T0101", "C0001", 35, ""), *to_explain])
    assert moves("moves_to_report") == [to_own, *to_explain]
    assert "explanation: 2." in house.inbox("M01")[-1] and "2026-08-10" in house.inbox("M01")[-1]
    url = f"/api/v1/reports/{Report.objects.get(kind='transfers', member__code='M01').pk}/csv/"
    assert "Between different clients" in b"".join(house.api("M01").get(url).streaming_content).decode()
    assert house.api("M02").get(url).status_code == 404
