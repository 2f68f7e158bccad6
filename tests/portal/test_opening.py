"""Lists open on the day's work, and never hide what is still open."""

from urllib.parse import urlsplit

from django.urls import resolve

from core.web.pages import ListPage
from guarantees.models import CollateralRequest
from guarantees.requests.services import notify_deposit
from portal.reports.models import Report
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.portal.crawl import plain_addresses


def shown(browser, address):
    return [row.record for row in browser.get(address).context["table"].page.object_list]


def test_a_queue_has_today_s_rows_and_the_open_ones_of_any_date(house):
    house.deposit("M01", 1_000)
    house.go(WEDNESDAY, "23:00")
    late = {"member": house.members["M01"], "purpose": "individual", "account": None, "instrument": None}
    notify_deposit(actor=house.user("M01"), quantity=2_000, **late)
    house.go(THURSDAY, "06:00")
    browser, page = house.browser("M01"), "/guarantees/requests/"
    quantities = lambda query: {each.quantity for each in shown(browser, page + query)}  # noqa: E731
    assert quantities("") == quantities("?sort=id") == {2_000}
    assert quantities("?show=all") == quantities("?kind=deposit") == {1_000, 2_000}
    assert "?show=current&amp;export=csv" in browser.get(page).text
    exported = lambda query: b"".join(browser.get(page + query).streaming_content).count(b"\n") - 1  # noqa: E731
    assert (exported("?show=current&export=csv"), exported("?export=csv")) == (1, 2)
    assert len(house.api("M01").get("/api/v1/collateral-requests/").json()["results"]) == 2
    house.go(THURSDAY, "10:00")
    assert CollateralRequest.objects.get(quantity=2_000).status == "confirmed"
    assert [each.quantity for each in shown(browser, page)] == [2_000]  # it ended today


def test_a_book_opens_on_one_date_and_leads_to_what_others_have_left_open(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY, TUESDAY)
    house.go(FRIDAY, "20:00")
    browser = house.browser("M02")
    assert not browser.get("/instructions/").context["has_open_elsewhere"]
    house.go(TUESDAY, "06:00")
    assert shown(browser, "/instructions/") == [] and "/instructions/?show=open" in browser.get("/instructions/").text
    assert [each.settlement_date for each in shown(browser, "/instructions/?show=open")] == [FRIDAY]
    assert browser.get("/instructions/?show=open").context["totals"] == []  # the running totals are of every row
    assert [each.began_on for each in shown(browser, "/delays/")] == [FRIDAY]
    assert {each.business_date for each in shown(browser, "/reports/")} == {FRIDAY}
    assert {each.business_date for each in shown(browser, "/reports/?show=all")} == {WEDNESDAY, THURSDAY, FRIDAY}
    assert len(shown(browser, "/reports/")) == Report.objects.filter(member__code="M02", business_date=FRIDAY).count()


def test_every_view_of_every_list_by_date_opens(house):
    browsers = [house.browser("M01"), house.browser("A01")]
    views = {each: getattr(resolve(urlsplit(each).path).func, "view_class", object) for each in plain_addresses()}
    by_date = [address for address, view in views.items() if issubclass(view, ListPage) and view().is_by_date]
    assert len(by_date) >= 29
    for address in by_date:
        for query in ("", "?show=open"):
            assert any(each.get(address + query).status_code == 200 for each in browsers), address
