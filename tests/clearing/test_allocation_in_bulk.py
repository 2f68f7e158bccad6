import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Account, Member
from clearing.allocation.accounts import find_account
from clearing.allocation.bulk import Line, allocate_lines, preview_lines
from clearing.allocation.warnings import warn_of_the_residual
from clearing.trades.residual import move_daily_to_residual
from core import clock
from tests.clearing.test_derivatives import deal, listed
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, holdings, moment, refused


@pytest.fixture
def desk(house):
    """M01's T0101 is María's, and T0102 is José's."""
    for code, name, number in (("T0101", "María José Peña Gómez", "52123456"), ("T0102", "JOSÉ MUÑOZ", "79123456")):
        Account.objects.filter(member__code="M01", code=code).update(holder=house.holder(name, number), name=name)
    return house


def confirmation(page):
    return re.search(r'name="confirm" value="(\w+)"', page.text)[1]


def test_an_account_is_found_by_whole_words_or_a_whole_document(desk):
    def find(text, who="M01"):
        return find_account(desk.user(who), desk.members["M01"].pk, "cash", text).code

    assert [find(text) for text in ("t0102", "gomez maria", "munoz", "52.123.456")] == ["T0102", "T0101"] * 2
    for text in ("jose", "5212345", "pen", "T010"):
        with refused("ambiguous_account"):
            find(text)
    for text, who in (("Nadie", "M01"), ("P1301", "M01"), ("munoz", "exchange")):
        with refused("invalid_account"):
            find(text, who)


def test_lines_add_to_what_is_allocated_and_go_through_whole_or_not_at_all(desk):
    split, cross, foreign = desk.trade("M01"), desk.trade("M01", "M01"), desk.trade("M03")
    actor, first = desk.user("M01"), Line(split.trade, "peña", 30)
    bad = [first, Line(split.trade, "T0102", 71), Line(cross.trade, "T0101"), Line(foreign.trade, "T0101")]
    codes = [each.refusal and each.refusal.code for each in preview_lines(actor=actor, lines=bad)]
    assert codes == [None, "quantity_exceeded", "side_needed", "not_waiting"]
    with refused("invalid_lines"):
        allocate_lines(actor=actor, lines=bad)
    assert list(holdings(split, "buy")) == ["D0000"]
    allocate_lines(actor=actor, lines=[first])
    allocate_lines(actor=actor, lines=[Line(split.trade, "T0101", 10), Line(split.trade.lower(), "muñoz")])
    assert holdings(split, "buy") == {"T0101": (40, 80_000), "T0102": (60, 120_000)}
    assert {record.type for record in split.records.all()} == {"D"}


def test_an_error_keeps_the_ticks_and_the_text(desk):
    first, second = (desk.trade("M01").fractions.get(side="buy") for _ in range(2))
    browser, rows = desk.browser("M01"), [first.pk, second.pk]
    page = browser.post("/allocation/", {"row": rows, "account": "jose"}).text
    assert page.count(" checked>") == 2 and 'value="jose"' in page and "does not single out" in page
    form = browser.post("/allocation/", {"row": rows, "each": ""}).url
    typed = {f"account-{first.pk}": "maria gomez", f"account-{second.pk}": "Nadie"}
    page = browser.post(form, typed).text
    assert 'value="maria gomez"' in page and 'value="Nadie"' in page and 'name="confirm"' not in page
    typed[f"account-{second.pk}"] = "79123456"
    shown = confirmation(browser.post(form, typed))
    assert browser.post(form, {**typed, f"account-{first.pk}": "T0102", "confirm": shown}).status_code == 200
    assert "2 trades allocated." in browser.post(form, {**typed, "confirm": shown}, follow=True).text
    assert [list(holdings(each.trade, "buy")) for each in (first, second)] == [["T0101"], ["T0102"]]


def test_pasted_cells_and_files_are_previewed_and_confirmed_once(desk):
    trade, browser = desk.trade("M01", quantity=5_000), desk.browser("M01")
    pasted = {"text": f"{trade}\tmuñoz\t1.000\r\n"}
    pasted["confirm"] = confirmation(browser.post("/allocation/lines/", pasted))
    assert [browser.post("/allocation/lines/", pasted).status_code for _ in range(2)] == [302, 200]
    assert "many" in browser.post("/allocation/lines/", {"text": f"{trade}\tT0101\tmany"}).text
    file = SimpleUploadedFile("a.csv", f"Cuenta;Punta;Operación\nPeña;Compra;{trade}\n".encode("cp1252"))
    preview = browser.post("/allocation/lines/", {"file": file})
    browser.post(
        "/allocation/lines/", {"text": preview.context["form"]["text"].value(), "confirm": confirmation(preview)}
    )
    assert holdings(trade, "buy") == {"T0102": (1_000, 2_000_000), "T0101": (4_000, 8_000_000)}


def test_the_api_lists_previews_and_allocates_under_one_approval(desk):
    first, second = desk.trade("M01"), desk.trade("M01")
    api = desk.api("M01")
    assert {each["trade"] for each in api.get("/api/v1/allocations/").json()["results"]} == {first.trade, second.trade}
    assert not desk.api("M02").get("/api/v1/allocations/").json()["results"]
    file = SimpleUploadedFile("a.csv", f"trade,account\n{first},52123456\nT999,T0101\n".encode())
    preview = api.post("/api/v1/allocations/file/", {"file": file, "preview": True}, format="multipart").json()
    assert [(each["account"], each["code"]) for each in preview["results"]] == [("T0101", ""), ("", "not_waiting")]
    Member.objects.filter(code="M01").update(four_eyes=True)
    body = {"lines": [{"trade": first.trade, "account": "peña"}, {"trade": second.trade, "account": "T0102"}]}
    approval = api.post("/api/v1/allocations/", body, format="json").json()["approval"]
    assert "→ peña" in desk.browser("M01.2").get(f"/approvals/{approval}/").text
    assert desk.api("M01.2").post(f"/api/v1/approvals/{approval}/decision/", {"approve": True}).status_code == 200
    assert [list(holdings(each, "buy")) for each in (first, second)] == [["T0101"], ["T0102"]]


def test_a_member_is_warned_once_before_the_residual_account_and_told_after(house):
    def warnings_at(day, hour):
        with clock.held_at(moment(day, hour)):
            warn_of_the_residual(clock.now())
        return [re.findall(r"\d[\d:]*", text) for text in house.inbox("M01") if "residual" in text]

    listed("USDF")
    house.user("M01")
    house.trade("M01")
    house.trade("M01")
    deal(house, "USDF", buyer="M01/")
    assert warnings_at(WEDNESDAY, "11:30") == warnings_at(WEDNESDAY, "16:14") == []
    assert warnings_at(WEDNESDAY, "16:15") == warnings_at(WEDNESDAY, "17:00") == [["1", "17:15"]]
    assert warnings_at(THURSDAY, "11:30")[1:] == []
    assert warnings_at(FRIDAY, "11:00")[1:] == [["2", "12:00"]]
    move_daily_to_residual(FRIDAY)
    assert house.inbox("M01")[-1].endswith("now in the residual account: 2.")
