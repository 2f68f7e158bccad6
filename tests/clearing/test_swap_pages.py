from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.models import Account, Swap
from clearing.models import Charge, SwapRequest
from portal.reports.models import Report
from tests.house import THURSDAY, WEDNESDAY, fresh
from tests.swaps import BILLION, SwapsDesk, side_of, usual_value

TERMS = {"notional": 10 * BILLION, "fixed_rate": "0.09", "start": "2026-07-16", "end": "2027-07-16"}
PARTIES = {"payer": "M01", "payer_account": "P0501", "receiver": "M02", "receiver_account": "P0501"}
SENT = {"trade": "S1", "date": "2026-07-08", "time": "10:00:00", **PARTIES, **TERMS}


@pytest.fixture
def desk(house):
    return SwapsDesk(house)


def confirm(client, url, form):
    typed = client.post(url, form).context["typed"]
    return client.post(url, {**form, "confirm": typed}, follow=True)


def test_swaps_come_one_by_one_in_batches_and_in_files_and_nobody_sees_the_other_side(desk, house):
    api = house.api("exchange")
    statuses = [
        api.post("/api/v1/swaps/", each).status_code for each in (SENT, SENT, SENT | {"months": 3}, {"trade": "X"})
    ]
    assert statuses == [201, 200, 409, 422]
    batch = [
        SENT | {"trade": "S2", "end": "2050-01-03"},
        SENT | {"trade": "S3", "fixed_rate": 9},
        SENT | {"trade": "S4"},
    ]
    results = api.post("/api/v1/swap-batches/", {"swaps": batch}).json()["results"]
    assert [(each["status"], each["reason"]) for each in results] == [
        ("rejected", "invalid_term"),
        ("refused", "invalid"),
        ("accepted", ""),
    ]
    browser = house.browser("exchange")
    template = b"".join(browser.get("/swaps/uploads/template/").streaming_content)
    page = browser.post("/swaps/uploads/", {"file": SimpleUploadedFile("swaps.csv", template)}, follow=True)
    assert page.context["upload"].counts["accepted"] == 1
    answer = api.post("/api/v1/swap-files/", {"file": SimpleUploadedFile("again.csv", template)}, format="multipart")
    assert answer.json()["counts"]["repeated"] == 1

    swap = Swap.objects.get(trade="S1")
    seen = house.api("M02").get(f"/api/v1/swaps/{swap.pk}/").json()
    assert (seen["payer"], seen["payer_account"], seen["receiver"]) == (None, None, "M02")
    for url in (swap.path, "/swaps/", "/swaps/open/", "/search/?q=S1"):
        content = house.browser("M02").get(url).content
        assert b"S1" in content and b"M01" not in content, url
    assert house.browser("M03").get(swap.path).status_code == 404
    assert house.api("M03").get("/api/v1/swap-positions/").json()["results"] == []
    assert api.post(f"/api/v1/swaps/{swap.pk}/annulment/", {"reason": "A mistake"}).json()["status"] == "annulled"


def test_a_close_is_explained_from_its_charge_to_each_flow_and_scenario(desk, house):
    swap = desk.swap()
    seasoned = desk.swap("M03/P0501", "M04/P0501", start=date(2026, 1, 9), end=date(2028, 1, 9), months=3)
    side = side_of(swap, "receiver")
    moved = {"account": "S0101", "notional": 3 * BILLION + 1}
    assert house.api("M02").post(f"/api/v1/swap-positions/{side.pk}/transfer/", moved).json()["status"] == "approved"
    desk.close()
    api, browser, value = house.api("M02"), house.browser("M02"), -round(usual_value(WEDNESDAY))
    charges = Charge.objects.filter(member__code="M02", concept="variation")
    results = api.get("/api/v1/swap-results/").json()["results"]
    assert {row["account"]: row["variation"] for row in results} == {each.account.code: each.amount for each in charges}
    assert [
        row.record.variation for row in browser.get(charges[0].facts["path"]).context["table"].page.object_list
    ] == [charges[0].amount]
    assert sum(row["value"] for row in api.get("/api/v1/swap-positions/").json()["results"]) == value
    assert api.get(f"/api/v1/swap-results/?business_date={THURSDAY}").json()["results"] == []
    valuation = api.get(f"/api/v1/swaps/{swap.pk}/valuation/").json()
    assert (valuation["role"], valuation["value"], valuation["flows"][0]["fixed"]) == ("receiver", value, 912_500_000)

    page = house.browser("M03").get(seasoned.path).context
    flows = page["valuation"].flows
    assert [each.stage for each in flows[:3]] == ["before", "paid", "projected"]
    assert flows[1].net == page["results"][0].coupon != 0
    assert sum(each.present_value for each in flows[2:]) == pytest.approx(page["valuation"].value, abs=1)

    account = house.account("M01/P0501")
    risk = house.api("M01").get(f"/api/v1/swap-risk/{account.pk}/?date={WEDNESDAY}").json()
    margin = round(usual_value(WEDNESDAY) - usual_value(WEDNESDAY, "0.085"))
    assert (risk["margin"], risk["rank"], risk["worst"][1]["loss"], risk["scenarios"]) == (margin, 2, margin, 251)
    total = sum(each["change"] for each in risk["sensitivities"])
    assert total == pytest.approx(usual_value(WEDNESDAY, "0.0901") - usual_value(WEDNESDAY), abs=5)
    breakdown = house.browser("M01").get(f"/guarantees/margin/accounts/{account.pk}/").content.decode()
    assert risk["worst"][1]["until"] in breakdown and f"/swaps/risk/{account.pk}/" in breakdown
    assert api.get(f"/api/v1/swap-risk/{account.pk}/").status_code == 404
    assert Report.objects.get(kind="swaps", member__code="M02").row_count == 2


def test_what_if_gives_the_margin_that_the_swap_then_needs(desk, house):
    desk.swap()
    account, api = house.account("M01/P0501"), house.api("M01")
    asked = {"swaps": [TERMS | {"role": "payer"}], "basis_points": 100}
    answer = api.post(f"/api/v1/swap-risk/{account.pk}/what-if/", asked).json()
    assert answer["value"] == round(usual_value(WEDNESDAY))
    assert answer["variation"] == round(2 * (usual_value(WEDNESDAY, "0.1") - usual_value(WEDNESDAY)))
    form = TERMS | {"account": account.pk, "role": "payer", "fixed_rate": "9%"}
    browser = house.browser("M01")
    assert browser.post("/swaps/what-if/", form).context["risk"].margin == answer["risk"]["margin"]
    assert browser.post("/swaps/what-if/", form | {"end": "2060-01-01"}).context["form"].errors.keys() == {"end"}
    assert Swap.objects.count() == 1
    desk.swap()
    [row] = api.get("/api/v1/margins/").json()["results"]
    assert row["margin"] == answer["risk"]["margin"] == answer["lri_use"]
    assert browser.get(f"/swaps/risk/{house.account('M01/S0101').pk}/").context["risk"].margin == 0


def test_members_transfer_and_end_swaps_from_their_pages(desk, house):
    swap = desk.swap()
    m01, m02, m03 = (house.browser(code) for code in ("M01", "M02", "M03"))
    confirm(m01, f"/swaps/open/{side_of(swap, 'payer').pk}/transfer/", {"target_member": house.members["M03"].pk})
    request = SwapRequest.objects.get()
    assert request.path.encode() in m03.get("/").content
    assert m02.get(request.path).status_code == 404
    m03.post(request.path, {"approve": "", "target": house.account("M03/S0101").pk})
    assert str(side_of(swap, "payer").account) == "M03/S0101"
    page = confirm(m02, f"/swaps/open/{side_of(swap, 'receiver').pk}/end/", {"way": "1", "amount": "5.000.000"})
    request = page.context["item"]
    shown = m03.get(request.path).content
    assert b"-$\xc2\xa05,000,000" in shown and b"M02" not in shown
    decision = house.api("M03").post(f"/api/v1/swap-requests/{request.pk}/decision/", {"approve": True})
    assert (decision.json()["status"], fresh(swap).final_value) == ("approved", -5_000_000)


def test_a_clients_page_shows_the_gross_notional_of_its_swaps(desk, house):
    holder = house.holder()
    Account.objects.create(member=house.members["M01"], code="S0102", kind="isa", book="swaps", holder=holder)
    desk.swap("M01/S0102")
    desk.swap("M02/P0501", "M01/S0102", 4 * BILLION)
    page = house.browser("M01").get(reverse("client", args=[holder.pk]))
    assert page.context["positions"] == [
        {"account": "S0102", "product": "swaps", "symbol": "", "quantity": 14 * BILLION}
    ]
    assert "Gross notional" in page.text
