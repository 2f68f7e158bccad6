from itertools import product

import pytest

from accounts.agents.grants import set_grant
from accounts.models import Account
from clearing.allocation.services import Part, allocate
from clearing.models import NotAdmitted, Package, Payment
from clearing.packages.services import act_on_package, create_package, settle_without_agent
from core.refusals import Refusal
from portal.timetable.runner import run_due
from tests.house import FRIDAY, WEDNESDAY, at_once, fresh, refused

# State, action: the state it leads to. Every other pair is forbidden (arts. 4.4.6.4 to 4.4.6.18).
ALLOWED = {
    "S": {"transfer": "T", "retake": "R"},
    "T": {"retake": "R", "pre_admit": "P", "admit": "A", "return": "R", "exclude": "T"},
    "P": {"retake": "R", "admit": "A", "return": "R", "exclude": "P"},
    "A": {"retake": "R", "return": "R", "exclude": "A"},
    "R": {"transfer": "T"},
    "E": {},
}
ACTIONS = ("transfer", "retake", "pre_admit", "admit", "return", "exclude")
WAY_TO = {
    "S": [],
    "T": ["transfer"],
    "P": ["transfer", "pre_admit"],
    "A": ["transfer", "admit"],
    "R": ["retake"],
    "E": [],
}


def package_of(house, *trades):
    set_grant(actor=None, account=house.account("M01/T0101"), agent=house.agent(), is_active=True)
    trades = trades or (house.trade(), house.trade())
    return create_package(actor=house.user("M01"), fraction_ids=[each.fractions.get(side="buy").pk for each in trades])


def act(house, package, action, who=None, **options):
    actor = house.user(who or ("M01" if action in ("transfer", "retake") else "A01"))
    usual = {"agent": house.agent(), "cause": "No funds", "item_ids": [package.items.order_by("id").first().pk]}
    return act_on_package(actor=actor, package=package, action=action, **usual | options)


def payers():
    return {each.payer.code: each.amount for each in Payment.objects.all()}


def test_every_state_and_action(house):
    found = {state: {} for state in ALLOWED}
    for state, action in product(ALLOWED, ACTIONS):
        package = package_of(house)
        Package.objects.filter(pk=package.pk).update(agent=house.agent())
        for step in WAY_TO[state]:
            act(house, package, step)
        if state == "E":
            Package.objects.filter(pk=package.pk).update(state="E")
        with refused("forbidden"):
            act(house, package, action, who="A01" if action in ("transfer", "retake") else "M01")
        try:
            found[state][action] = act(house, package, action).state
        except Refusal as refusal:
            assert (refusal.code, fresh(package).state) == ("wrong_state", state)
    assert found == ALLOWED


def test_admitted_trades_settle_under_the_agent_and_an_excluded_one_under_the_member(house):
    package = package_of(house, house.trade(quantity=10), house.trade(quantity=100))
    for action in ("transfer", "admit", "exclude"):
        act(house, package, action)
    house.go(FRIDAY, "18:00")
    assert payers() == {"A01": -200_000, "M01": -20_000, "M02": 220_000}
    assert [row["amount"] for row in house.api("A01").get("/api/v1/payments/").json()["results"]] == [-200_000]


def test_what_is_not_admitted_at_noon_falls_back_and_is_reported(house):
    package = package_of(house)
    act(house, package, "transfer")
    house.go(FRIDAY, "12:00")
    with refused("settlement_begun"):
        act(house, package, "admit")
    assert payers() == {"M01": -400_000, "M02": 400_000}
    report = b"".join(house.browser("operator").get("/not-admitted/?export=csv").streaming_content).decode()
    assert report.count("Settles under the member") == 2
    assert house.api("M02").get("/api/v1/not-admitted/").json()["results"] == []


def test_a_loan_that_its_agent_does_not_admit_is_rejected(house):
    house.open(house.holder(), code="F0101", book="financing", custodian=house.agent().code)
    loan = house.loan("M01/F0101")
    house.go(WEDNESDAY, "18:45")
    assert (fresh(loan).status, fresh(loan).reason) == ("rejected", "not_admitted")
    assert NotAdmitted.objects.get().was_rejected


def test_a_retaken_repo_is_in_state_e_until_the_depository_answers(house, depository):
    house.open(house.holder(), code="F0101", book="financing", custodian=house.agent().code)
    repo = house.repo("M01/F0101", quantity=400_000)
    depository.is_silent = True
    package = house.admit(repo)
    run_due()
    assert act(house, package, "retake").state == "E"
    depository.answer()
    assert fresh(package).state == "R"
    assert repo.legs.get(kind="opening").instructions.get(side="buy").agent is None


def test_a_collective_fund_needs_its_administrator_and_keeps_its_agent(house):
    fund = house.holder("Fondo", "900123456-8", document_type="NIT", person_type="fund", fund_code="F1", ciiu="6499")
    Account.objects.filter(member__code="M01", code="T0101").update(holder=fund)
    trade = house.trade()
    with refused("fund_needs_agent"):
        settle_without_agent(actor=house.user("M01"), fraction_ids=[trade.fractions.get(side="buy").pk])
    package = package_of(house, trade)
    with refused("administrator_missing"):
        act(house, package, "transfer")
    act(house, package, "transfer", fund_administrator="ADM1")
    with refused("fund_retake"):
        act(house, package, "retake")
    assert act(house, package, "retake", is_last_resort=True).state == "R"


def test_windows_causes_and_corrections(house):
    trade = house.trade()
    package = package_of(house, trade)
    act(house, package, "transfer")
    with refused("cause_missing"):
        act(house, package, "return", cause=" ")
    with pytest.raises(Refusal, match="in a package"):
        allocate(actor=house.user("M01"), trade=trade, side="buy", parts=[Part("T0102", 100)])
    house.go(WEDNESDAY, "18:15")
    with refused("outside_session"):
        act(house, package, "admit")


def test_by_reference_through_the_api_and_behind_a_wall(house):
    package_of(house)
    for reference in ("AB1", "AB1", "ZZZ"):
        house.trade(extras=f'{{"buyer_reference": "{reference}"}}')
    made = house.api("M01").post("/api/v1/packages/", {"reference": "ab1"}, format="json").json()
    url = f"/api/v1/packages/{made['id']}/"
    assert len(made["items"]) == 2 and house.api("A01").get(url).status_code == 404
    assert house.api("M01").post(f"{url}steps/", {"action": "transfer", "agent": "A01"}).json()["state"] == "T"
    assert house.api("A01").post(f"{url}steps/", {"action": "admit"}).json()["state"] == "A"
    assert [house.api(who).get(url).status_code for who in ("M02", "A02", "operator")] == [404, 404, 403]


def test_the_board_acts_on_many_and_names_those_refused(house):
    ready, early = package_of(house), package_of(house)
    for package in (ready, early):
        act(house, package, "transfer")
    act(house, early, "retake")
    page = house.browser("A01").post("/packages/", {"row": [ready.pk, early.pk], "action": "admit"}, follow=True).text
    assert (
        "Done for 1 package." in page
        and f"{early.pk}: This cannot be done to a package in state R · Returned or retaken." in page
    )
    assert "120 min left" in page  # from 10:00 to noon


def test_admitting_against_retaking_leaves_the_package_with_the_member(live_house):
    """A retake is valid before or after admission; an admission is not valid after a retake."""
    package = package_of(live_house)
    act(live_house, package, "transfer")
    live_house.user("A01")
    admitted, retaken = at_once(lambda: act(live_house, package, "admit"), lambda: act(live_house, package, "retake"))
    assert retaken.state == fresh(package).state == "R"
    assert package.events.filter(action="admit").exists() != isinstance(admitted, Refusal)
    live_house.go(FRIDAY, "12:00")
    assert payers() == {"M01": -400_000, "M02": 400_000}
