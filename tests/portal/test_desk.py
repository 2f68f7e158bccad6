"""Forms that come twice, and how lists and the menu open."""

import re

from accounts.models import Holder
from guarantees.models import CollateralRequest
from tests.house import THURSDAY, at_once

HOLDER = {
    "csrfmiddlewaretoken": "one drawing of the page",
    "document_type": "CC",
    "document_number": "52123456",
    "name": "Ana Prueba",
    "country": "CO",
    "ciiu": "0010",
    "tax_status": "taxpayer",
    "residence": "resident",
    "person_type": "client",
}


def test_a_form_sent_twice_gives_its_receipt_once(house):
    browser = house.browser("M01")
    first = browser.post("/holders/new/", HOLDER)
    second = browser.post("/holders/new/", HOLDER, follow=True)
    assert second.redirect_chain == [(first["Location"], 302)]
    assert second.text.count("The holder is saved.") == 1
    assert Holder.objects.count() == 1
    assert browser.post("/holders/new/", HOLDER | {"csrfmiddlewaretoken": "another"}).status_code == 200


def test_two_clicks_at_once_act_once(live_house):
    browsers = [live_house.browser("M01"), live_house.browser("M01")]
    answers = at_once(*(lambda each=each: each.post("/holders/new/", HOLDER) for each in browsers))
    assert {answer["Location"] for answer in answers} == {f"/holders/{Holder.objects.get().pk}/"}


def test_a_review_after_the_confirmation_gives_the_receipt(house):
    browser = house.browser("M01")
    form = {"purpose": "position", "account": "T0101", "quantity": "1000", "key": "k"}
    [typed] = re.findall(r'name="confirm" value="(\w+)"', browser.post("/guarantees/deposit/", form).text)
    confirmed = browser.post("/guarantees/deposit/", form | {"confirm": typed})
    assert browser.post("/guarantees/deposit/", form)["Location"] == confirmed["Location"]
    assert CollateralRequest.objects.count() == 1


def test_a_refused_form_can_be_sent_again(house):
    house.go(THURSDAY, "07:30")
    browser = house.browser("M01")
    assert browser.post("/holders/new/", HOLDER).status_code == 200
    house.go(THURSDAY, "08:30")
    assert browser.post("/holders/new/", HOLDER).status_code == 302


def test_lists_open_on_today_until_a_filter_is_chosen(house):
    house.trade(trade="OLD")
    house.go(THURSDAY, "10:00")
    house.trade(trade="NEW")
    shown = lambda query: set(re.findall(r"/trades/(OLD|NEW)/", house.browser("M01").get(f"/trades/{query}").text))  # noqa: E731
    assert shown("") == shown("?sort=trade") == {"NEW"}
    assert "?date=2026-07-09&amp;export=csv" in house.browser("M01").get("/trades/").text
    assert shown("?date=") == shown("?symbol=ecopetrol") == {"OLD", "NEW"}


def test_a_clearing_member_s_total_is_its_own(house):
    house.trade("M01/T0101", quantity=100)
    house.trade("M04/T0101", quantity=1)
    totals = lambda query: house.browser("M01").get(f"/positions/{query}").context["totals"]  # noqa: E731
    assert totals("") == [("Net cash (M01)", "-$\N{NO-BREAK SPACE}200,000")]
    assert totals("?member=M04") == [("Net cash", "-$\N{NO-BREAK SPACE}2,000")]


def test_the_menu_opens_on_the_profile_s_work(house):
    for who, first in (("M01.signer", "/funding/"), ("M01.operations", "/allocation/")):
        group = house.browser(who).get("/").context["chrome"].menu[1]
        assert (group.caption, group.is_open, group.links[0].url) == ("Daily work", True, first)
