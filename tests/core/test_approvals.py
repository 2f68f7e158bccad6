import pytest

from accounts.models import Holder, Member
from accounts.users.services import change_access
from core.approvals.services import decide
from core.models import Approval
from market.parameters import Parameters
from tests.house import THURSDAY, WEDNESDAY, at_once, holdings, refused


def switch_on(house):
    house.user("M01.2")
    assert house.api("M01").put("/api/v1/security/", {"four_eyes": True, "allowed_networks": []}).status_code == 200


def ask_for_a_holder(house):
    with refused("awaiting_approval"):
        house.holder()
    return Approval.objects.get()


def test_it_takes_two_administrators_to_switch_on_and_to_switch_off(house):
    assert "needs two administrators" in house.browser("M01").post("/security/", {"four_eyes": "on"}).text
    switch_on(house)
    url = house.browser("M01").post("/security/", {}).url
    assert Member.objects.get(code="M01").four_eyes
    house.browser("M01.2").post(url, {"approve": ""})
    assert not Member.objects.get(code="M01").four_eyes


def test_nothing_happens_until_a_second_person_with_the_right_approves(house):
    switch_on(house)
    with refused("invalid_document"):
        house.holder(number="x")
    approval = ask_for_a_holder(house)
    assert ask_for_a_holder(house) == approval
    assert house.inbox("M01.2") == ["M01 asks for your approval."]
    for who, code in (
        ("M01", "same_person"),
        ("M01.signer", "forbidden"),
        ("M02", "forbidden"),
        ("operator", "forbidden"),
    ):
        with refused(code):
            decide(actor=house.user(who), approval=approval, approve=True)
    assert not Holder.objects.exists()
    assert "Ana Prueba Uno" in house.browser("M01.accounts").get(f"/approvals/{approval.pk}/").text
    decide(actor=house.user("M01.accounts"), approval=approval, approve=True)
    assert Holder.objects.get().name == "Ana Prueba Uno"


@pytest.mark.parametrize("change", ["session closes", "requester leaves"])
def test_an_approval_is_checked_afresh(house, change):
    switch_on(house)
    approval = ask_for_a_holder(house)
    if change == "session closes":
        house.go(WEDNESDAY, "18:00")
    else:
        change_access(actor=None, user=house.user("M01"), profiles=["inquiry"], is_active=True)
    with refused("outside_session" if change == "session closes" else "forbidden"):
        decide(actor=house.user("M01.2"), approval=approval, approve=True)
    assert Approval.objects.get().status == "pending"


def test_two_approvers_at_once_act_once(live_house):
    switch_on(live_house)
    approval, users = ask_for_a_holder(live_house), [live_house.user(who) for who in ("M01.2", "M01.3")]
    results = at_once(*(lambda user=user: decide(actor=user, approval=approval, approve=True) for user in users))
    assert sorted(getattr(result, "code", "") for result in results) == ["", "already_decided"]
    assert Holder.objects.count() == 1


def test_the_api_answers_202_and_takes_the_decision(house):
    switch_on(house)
    trade = house.trade("M01")
    body = {"side": "buy", "fractions": [{"account": "T0101", "quantity": 100}]}
    answer = house.api("M01").put(f"/api/v1/trades/{trade}/allocation/", body)
    assert (answer.status_code, list(holdings(trade, "buy"))) == (202, ["D0000"])
    url = f"/api/v1/approvals/{answer.json()['approval']}/decision/"
    assert house.api("M01.2", ["read"]).post(url, {"approve": True}).status_code == 404
    assert house.api("M01.2").post(url, {"approve": True}).json()["status"] == "approved"
    assert list(holdings(trade, "buy")) == ["T0101"]


def test_operators_parameter_changes_always_need_a_second_operator(house):
    form = {"name": "usury", "effective_from": "2026-07-09", "value": "0.275", "source": "Resolution"}
    first = house.browser("operator")
    url = first.post("/admin/market/parameter/add/", form).url
    first.post(url, {"approve": ""})
    assert str(Parameters(THURSDAY)["usury"].normalize()) == "0.25"
    assert "0.275" in house.browser("operator.2").get(url).text
    house.browser("operator.2").post(url, {"approve": ""})
    assert str(Parameters(THURSDAY)["usury"].normalize()) == "0.275"
