"""The default of a client, or of a non-clearing member (arts. 1.7.2.1, 4.6.2.3). A lot of 100 shares is 200,000."""

from decimal import Decimal

import pytest

from accounts.members.services import set_firm_status
from accounts.models import Position
from accounts.sas.life_cycle import set_account_status
from clearing.default import clients
from clearing.default.client_close_out import close_out_client
from clearing.models import ClientDefault
from core.models import Approval
from guarantees.models import Holding
from tests.accounts.test_membership import approve
from tests.clearing.test_default_segments import assert_books_in_order, cash_in, charged
from tests.house import FRIDAY, fresh, net_flow, refused

PAPERS = {"declaration": "Letter 5 of 8 July", "plan": "Close its positions and accounts"}


def report(house, where, unpaid=0, by="M01", **terms):
    code, _slash, account = where.partition("/")
    named = house.account(where) if account else None
    return clients.report_default(
        actor=house.user(by), member=house.members[code], account=named, unpaid=unpaid, **PAPERS, **terms
    )


def accepted(house, where, unpaid=0, **terms):
    case = report(house, where, unpaid, **terms)
    clients.decide_default(actor=None, case=case, approve=True)
    return case


def close(case, price):
    close_out_client(actor=None, case=case, prices={"ECOPETROL": Decimal(price)})
    return {name: case.report[name] for name in ("from_collateral", "claim", "surplus", "to_clearer")}


@pytest.mark.pdf
def test_a_clients_collateral_pays_its_own_debt_and_its_member_takes_its_positions(house):
    account = house.open(house.holder())
    house.deposit(str(account), 60_000)
    house.deposit("M01/T0102", 9_000)
    house.trade(str(account))
    body = {"member": "M01", "account": account.code, "unpaid": 25_000, **PAPERS}
    assert house.api("M01").post("/api/v1/client-defaults/", body, format="json").status_code == 201
    case = ClientDefault.objects.get()
    route = f"/api/v1/client-defaults/{case.pk}/"
    assert house.api("M02").get(route).status_code == 404
    house.browser("operator").post(case.path, {"decision": "accept"})
    assert fresh(account).status == "active"
    approve(house)
    assert fresh(account).status == "suspended"
    with refused("kept_inactive"):
        set_account_status(actor=house.user("M01"), account=account, status="active")

    house.api("operator").post(f"{route}close-out/", {"prices": {"ECOPETROL": 1_500}}, format="json")
    assert "15,000" in house.browser("operator.2").get(f"/approvals/{Approval.objects.latest('id').pk}/").text
    approve(house)
    # It lost 50,000 and had not paid 25,000; its 60,000 leave 15,000.
    figures = house.api("M01").get(route).json()["report"]
    assert (figures["from_collateral"], figures["claim"]) == (60_000, 15_000)
    assert [cash_in(house.account(f"M01/{code}")) for code in (account.code, "P1401", "T0102")] == [0, 60_000, 9_000]
    assert fresh(account).status == "closed"
    assert house.api("M01").get(f"{route}pdf/").content.startswith(b"%PDF")
    house.go(FRIDAY, "18:00")
    assert net_flow("securities:M01:P1401", "ECOPETROL") == 100
    assert_books_in_order()


def test_a_grouped_client_answers_alone_and_keeps_its_gain(house):
    for code in ("C0001", "C0002"):
        house.deposit(f"M01/{code}", 10, "ECOPETROL", purpose="client")
        house.trade(f"M01/{code}")
    losing, gaining = accepted(house, "M01/C0001"), accepted(house, "M01/C0002", unpaid=4_000)
    assert close(losing, 1_900) == {"from_collateral": 10_000, "claim": 0, "surplus": 0, "to_clearer": 10_000}
    assert close(gaining, 2_100) == {"from_collateral": 0, "claim": 0, "surplus": 6_000, "to_clearer": -6_000}
    left = Holding.objects.filter(purpose="client").order_by("account__code", "instrument")
    assert [each.quantity for each in left] == [4, 6 * 1_900 - 10_000, 10, 6_000]
    assert charged("default") == {"M01": -6_000}
    assert_books_in_order()


def test_a_non_clearing_members_clients_are_ported_or_kept_apart(house):
    for code, cash in (("P1401", 70_000), ("T0101", 40_000), ("T0102", 30_000), ("G0001", 9_000)):
        house.deposit(f"M04/{code}", cash)
    for code in ("P1401", "T0101", "T0102"):
        house.trade(f"M04/{code}")
    house.trade("M02/T0101", "M04/G0001")
    case = accepted(house, "M04", unpaid=5_000)
    assert house.trade("M04/T0101").reason == "inactive_member"
    with refused("in_default"):
        set_firm_status(actor=None, firm=house.members["M04"], status="active")
    ends = {"account": house.account("M04/T0101"), "target": house.account("M01/T0101")}
    clients.port_members_client(actor=None, case=case, **ends)
    # Its own 50,000, the 20,000 that T0102 does not cover, and 5,000 unpaid. G0001's gain of 50,000 is G0001's.
    assert close(case, 1_500) == {"from_collateral": 70_000, "claim": 5_000, "surplus": 0, "to_clearer": 50_000}
    assert [cash_in(house.account(name)) for name in ("M01/T0101", "M04/G0001")] == [40_000, 59_000]
    assert not Position.objects.filter(account__member__code="M04").exists()
    set_firm_status(actor=None, firm=house.members["M04"], status="withdrawn")
    house.go(FRIDAY, "18:00")
    assert_books_in_order()


def test_only_its_clearing_member_reports_a_default_and_only_once(house):
    for where, by, code in (
        ("M04/T0101", "M04", "forbidden"),
        ("M04", "M02", "forbidden"),
        ("M01", "M01", "invalid_account"),
        ("M01/P1401", "M01", "invalid_account"),
    ):
        with refused(code):
            report(house, where, by=by)
    case = report(house, "M04/T0101")
    assert house.api("M04").get("/api/v1/client-defaults/").json()["results"] == []
    with refused("already_asked"):
        report(house, "M04")
    with refused("already_decided"):
        close(case, 2_000)
    clients.decide_default(actor=None, case=case, approve=False)
    assert house.account("M04/T0101").status == "active"


def test_a_default_reaches_the_segments_named_and_can_be_lifted(house):
    holder = house.holder()
    shares, contracts = house.open(holder), house.open(holder, book="derivatives")
    case = accepted(house, str(shares), segments=["derivatives"])
    assert (fresh(shares).status, fresh(contracts).status) == ("active", "suspended")
    members = accepted(house, "M04")
    for each in (case, members):
        clients.lift_default(actor=None, case=each)
    assert fresh(contracts).status == "active" and house.trade("M04/T0101").status == "accepted"


def test_a_member_takes_over_a_client_only_within_its_limit(house):
    house.deposit("M01/T0101", 40_000)
    house.trade()
    house.equity("M01", 0)
    case = accepted(house, "M01/T0101")
    with refused("limit_exceeded"):
        close(case, 2_000)
    assert fresh(case).report is None and cash_in(house.account("M01/T0101")) == 40_000
