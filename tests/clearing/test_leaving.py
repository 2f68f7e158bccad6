"""Leaving the clearing house (art. 1.2.4.1), and moving to another clearing member (art. 1.7.2.2(6))."""

from datetime import date

from accounts.members.services import set_firm_status
from accounts.models import Member
from clearing.fees.events import charge_fee
from clearing.financing.miml import assign_miml, miml_of
from clearing.membership.leaving import accept_plan_to_leave, end_plan_to_leave
from clearing.membership.moving import move_to_clearer
from clearing.models import DailySettlement
from core import ledger
from core.workings import working
from guarantees import exposures
from guarantees.models import Contribution, Holding
from portal.timetable.runner import run_due
from portal.verify.report import verify_books
from tests.accounts.test_membership import admit, approve
from tests.clearing.test_default_segments import (
    MILLION,
    assert_books_in_order,
    close,
    declare,
    issue_letter,
    letters_counted,
)
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused


def withdraw(house, code):
    set_firm_status(actor=None, firm=house.members[code], status="withdrawn")
    run_due()


def owe_a_fee(house, code, amount):
    charge_fee(house.members[code], "extension", amount, working("{:$}", amount))


def test_a_member_that_withdraws_after_the_close_is_not_debited_its_minimums(house):
    house.go(WEDNESDAY, "20:00")
    withdraw(house, "M03")
    house.go(THURSDAY, "20:00")
    assert net_flow("cash:M03") == 0 and net_flow("cash:M02") == -(750 + 1_620) * MILLION


def test_leaving_pays_the_fees_out_of_its_own_cash_and_returns_the_rest(house):
    issue_letter(house, "M02", "M03", 900)
    house.deposit("M03/T0101", 5_000)
    house.deposit("M03", 100, "ISA")
    owe_a_fee(house, "M03", 3_000)
    with refused("still_owes"):  # a client's cash does not pay it, and its own shares would be gone
        withdraw(house, "M03")
    house.deposit("M03", 10_000)
    withdraw(house, "M03")
    assert not Holding.objects.filter(quantity__gt=0).exists()
    assert letters_counted(house, "M02", date(2026, 7, 17)) == (0, 900)
    house.go(THURSDAY, "09:00")
    assert net_flow("cash:M03") == -3_000 and net_flow("securities:M03:P1401", "ISA") == 0
    assert DailySettlement.objects.get(member__code="M03").amount == 0
    assert_books_in_order()


def test_a_member_with_an_unpaid_daily_settlement_does_not_leave(house):
    house.shortage("M03", 0, THURSDAY)
    house.go(THURSDAY, "09:00")
    with refused("still_owes"):
        withdraw(house, "M03")


def test_verify_names_what_an_earlier_version_left_and_a_second_withdrawal_settles_it(house):
    house.deposit("M03", 10_000)
    house.go(WEDNESDAY, "20:00")
    Member.objects.filter(code="M03").update(status="withdrawn")
    Member.objects.filter(code="M02").update(default_stage="declared", segments=["equities"])
    figures = dict.fromkeys(("total_risk", "average_risk", "minimum", "pro_rata", "additional", "two_largest"), 0)
    sizing = {"business_date": WEDNESDAY, "segment": "equities", "floor": 20_700, "required": 4_160}
    Contribution.objects.create(member=house.members["M01"], **sizing, **figures)

    def named():
        return [example.partition(":")[0] for finding in verify_books().failed for example in finding.examples]

    assert named() == ["M02 outside derivatives", "the fund of equities", "M03", "M02"]
    withdraw(house, "M03")
    assert "M03" not in named()


def test_a_leaving_member_can_only_reduce_its_risk(house):
    for buyer in ("M04/T0101", "M01/T0101"):
        house.trade(buyer)
    plan = {"leaves_on": str(TUESDAY), "grounds": "Plan 7"}
    assert house.api("operator").post("/api/v1/memberships/M04/leaving/", plan).status_code == 202
    approve(house)
    assert house.trade("M04/T0101").reason == house.repo(seller="M04/P1301").reason == "limit_exceeded"
    assert house.trade("M02/T0101", "M04/T0101", 60).status == house.trade("M01/T0101").status == "accepted"
    with refused("member_leaving"):
        house.holder(member="M04")
    assert "can only reduce its risk" in house.browser("M04").get("/members/M04/").text
    end_plan_to_leave(actor=None, member=house.members["M04"], grounds="Letter 8")
    assert house.trade("M04/T0101").status == "accepted"

    accept_plan_to_leave(actor=None, member=house.members["M01"], leaves_on=TUESDAY, grounds="Plan 9")
    assert house.trade("M04/T0101").reason == "limit_exceeded"
    with refused("invalid"):
        accept_plan_to_leave(actor=None, member=house.members["M02"], leaves_on=date(2026, 7, 7), grounds="Late")


def test_a_non_clearing_member_moves_away_from_a_defaulter_with_all_it_holds(house):
    m04 = house.members["M04"]
    narrow = admit(house, "M05", "equities", kind="general")
    sound = admit(house, "M06", kind="general")
    house.deposit("M04/T0101", 15_000)
    house.trade("M04/T0101")  # a margin of 40,000
    assign_miml(actor=None, member=m04, amount=MILLION)
    default = declare(house, "M01")
    house.equity("M06", 2_499_900)
    for clearer, code in (
        (house.members["M02"], "not_a_general_member"),
        (narrow, "clearer_outside_segment"),
        (sound, "limit_exceeded"),
    ):
        with refused(code):
            move_to_clearer(actor=None, member=m04, clearer=clearer, grounds="Agreement 4")
    house.equity("M06", 2_500_000)
    house.browser("operator").post("/members/M04/move/", {"clearer": "M06", "grounds": "Agreement 4"})
    approve(house)
    assert exposures.lri_use()[sound.pk] == 25_000 and miml_of(fresh(m04), THURSDAY).amount == 0
    for who in ("M01", "M06"):
        assert "moved" in [each["kind"] for each in house.api(who).get("/api/v1/membership-records/").json()["results"]]
    assert close(house, default, taker="M02")["loss"] == 0
    house.go(FRIDAY, "18:00")
    assert net_flow("securities:M04:T0101", "ECOPETROL") == 100
    assert ledger.balances("collateral:M04:position:T0101") == {"COP": 40_000} and net_flow("cash:M01") == 0
    assert_books_in_order()
