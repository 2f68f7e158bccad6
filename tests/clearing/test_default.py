from decimal import Decimal

import pytest

from accounts.models import Position
from clearing.default import porting, rules
from clearing.default.close_out import close_out
from clearing.models import Charge, Debt, Default, Record
from core import ledger
from core.models import Approval, Entry
from guarantees.models import Holding
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused

MILLION = 10**6


def test_art_1_7_2_10_each_layer_is_used_up_before_the_next():
    layers = [(1, {"D": 100}), (4, {"": 50}), (5, {"A": 300, "B": 100}), (7, {"A": 300, "B": 100})]
    borne, uncovered = rules.waterfall(351, layers)
    assert ([each.amount for each in borne], uncovered) == ([100, 50, 151, 50, 0, 0], 0)
    assert rules.waterfall(1_000, layers)[1] == 50


def stage(house):
    """By Thursday morning every margin and minimum guarantee has been debited."""
    house.trade("M03/P1401", "M02/T0101", 5_000_000)  # margin 2,000 million
    house.trade("M03/T0101", "M02/T0101", 500_000)  # margin 200 million
    house.trade("M03/T0102", "M02/T0101", 1_000)
    house.go(THURSDAY, "10:00")


def used(report):
    return {layer["layer"]: layer["amount"] // MILLION for layer in report["layers"] if layer["amount"]}


@pytest.mark.pdf
def test_a_default_from_declaration_to_the_last_peso(house):
    stage(house)
    asked = house.api("operator").post("/api/v1/defaults/", {"member": "M03", "reason": "Unpaid"})
    assert asked.status_code == 202 and not Default.objects.exists()
    approval = Approval.objects.get().pk
    house.api("operator.2").post(f"/api/v1/approvals/{approval}/decision/", {"approve": True})
    default = Default.objects.get()
    assert house.trade("M03/T0101").reason == "inactive_member"

    porting.port_account(
        actor=None, default=default, account=house.account("M03/T0102"), target=house.account("M01/T0102")
    )
    assert Holding.objects.get(account=house.account("M01/T0102")).quantity == 400_000
    assert len(house.api("M01").get("/api/v1/trades/").json()["results"]) == 1

    close_out(actor=None, default=default, taker=house.members["M01"], prices={"ECOPETROL": Decimal(1_000)})
    report = house.api("M02").get(f"/api/v1/defaults/{default.pk}/").json()["report"]
    # 5,000 million on the own account, and 500 less 200 of collateral on the client's.
    assert report["loss"] == 5_300 * MILLION and used(report) == {1: 2_000, 2: 750, 3: 1_620, 4: 930}
    assert [(part["who"], part["amount"]) for part in report["layers"][4]["parts"]] == [("M02", 0)]
    assert report["accounts"] == [] and Record.objects.filter(type="Z").count() == 3
    assert Charge.objects.get(concept="default").amount == 5_500 * MILLION
    assert house.browser("M02").get(f"/defaults/{default.pk}/pdf/").content.startswith(b"%PDF")
    with refused("already_decided"):
        close_out(actor=None, default=default, taker=house.members["M01"], prices={})
    house.go(FRIDAY, "20:00")
    assert net_flow("securities:M01:P1401", "ECOPETROL") == 5_500_000 and not Position.objects.exists()
    assert not any(ledger.balances(name) for name in ("house", "house:default", "house:daily"))


def test_a_drill_changes_nothing(house):
    stage(house)
    before = Entry.objects.count()
    body = {"member": "M03", "prices": {"ECOPETROL": 1_550}}
    report = house.api("operator").post("/api/v1/defaults/drill/", body, format="json").json()
    assert used(report) == {1: 2_000, 2: 275}  # 2,250 million, and 25.05 above the clients' collateral
    page = house.browser("operator").post("/defaults/drill/M03/", {"price:ECOPETROL": "1550"}).text
    assert "2,275,050,000" in page
    assert Entry.objects.count() == before and fresh(house.members["M03"]).status == "active"


def test_unpaid_cash_retained_shares_and_a_repo_are_closed_out(house):
    house.deposit("M03/P1401", 1_000, "ISA")
    house.trade("M03/P1401", "M02/T0101", 10_000)
    repo = house.repo("M03/P1301", until=TUESDAY)
    house.go(FRIDAY, "12:00")
    house.shortage("M03", 0, FRIDAY)
    default = porting.declare_default(actor=None, member=house.members["M03"], reason="Unpaid")
    terms = {
        "default": default,
        "taker": house.members["M01"],
        "prices": {"ECOPETROL": Decimal(1_000), "ISA": Decimal(19_999)},
    }
    with refused("settlement_running"):
        close_out(actor=None, **terms)
    house.go(FRIDAY, "18:00")
    close_out(actor=None, **terms)
    # 20 million unpaid, less 10 of shares, less the 1,503,000 that the repo will bring.
    assert fresh(default).report["loss"] == 8_497_000 and not Debt.objects.filter(paid_at=None).exists()
    house.go(TUESDAY, "11:00")
    assert repo.legs.get(kind="return").status == "settled" and repo.date == WEDNESDAY
    assert not any(ledger.balances(f"house{name}") for name in ("", ":default", ":daily", ":credit", ":retained"))
