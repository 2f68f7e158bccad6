"""Unpaid shortfalls, missed and cancelled calls, the limits' shared guarantee, and operators' collateral orders."""

from datetime import date
from decimal import Decimal as D

import pytest

from clearing.arrears.occasions import count_occasion
from clearing.interest.services import invest_cash, record_bid
from clearing.models import Bid, Charge, DailySettlement, Fee, Occasion
from core import ledger
from core.approvals.models import Approval
from core.approvals.services import decide
from guarantees.calls.cancellation import cancel_call
from guarantees.calls.services import record_price
from guarantees.limits.rules import Limit, least_individual, share_extraordinary
from guarantees.models import CollateralRequest, Holding, MarginCall, MemberClose
from guarantees.requests.by_operators import return_collateral
from guarantees.requests.services import request_release
from portal.replay.loading import pay_minimum_guarantees
from portal.timetable.runner import run_due
from portal.verify.settlement import DAILY_SETTLEMENTS
from portal.verify.shortfalls import DEBITED_ONCE
from tests.clearing.test_derivatives import deal, listed
from tests.guarantees.test_limits import standing
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused

TEN_WAGES = 17_509_050


def delay_fees(member):
    return list(
        Fee.objects.filter(member__code=member, concept="delay").order_by("id").values_list("amount", flat=True)
    )


def approve(house):
    decide(actor=house.user("operator.2"), approval=Approval.objects.get(status="pending"), approve=True)
    run_due()


def test_an_unpaid_shortfall_is_debited_once_with_interest_and_a_gain_is_set_off(house):
    pay_minimum_guarantees()
    listed("USDF")
    deal(house, "USDF", 100, seller="M03/P0101")  # a margin of 1,260 M
    house.shortage("M01", 0, THURSDAY, FRIDAY)
    house.go(THURSDAY, "10:00")
    paid_before = net_flow("cash:M01")
    house.close_at("USDF", 4_100)  # a gain of 500 M, and 31.5 M more of margin
    house.go(FRIDAY, "10:00")
    debits = Charge.objects.filter(member__code="M01", concept="position_guarantee").order_by("id")
    assert [each.amount for each in debits] == [-1_260_000_000, -31_500_000]
    assert "already debited" in debits[1].arithmetic
    assert net_flow("cash:M01") == paid_before and not DEBITED_ONCE.run().faults
    house.go(TUESDAY, "08:00")
    assert not DailySettlement.objects.filter(paid_at=None).exists()
    assert Holding.objects.get(account=house.account("M01/P0101")).quantity == 1_291_500_000
    assert delay_fees("M01") == [TEN_WAGES, 4_375_000]  # 1,260 M × 25% × 5 / 360
    assert net_flow("cash:M01") - paid_before == 500_000_000 - 1_291_500_000
    assert not (DAILY_SETTLEMENTS.run().faults or ledger.balances("house:daily") or ledger.balances("house:set-off"))


def test_verify_names_a_shortfall_that_was_debited_twice(house):
    terms = {"member": house.members["M01"], "concept": "individual_guarantee", "facts": {"required": 90, "held": 0}}
    for day in (WEDNESDAY, THURSDAY):
        Charge.objects.create(computed_on=day, amount=-90, **terms)
    assert DEBITED_ONCE.run().examples == ["M01 individual_guarantee: the debit is 180, should be 90"]


@pytest.fixture
def call(house):
    """On a mistaken price, which is corrected at once."""
    house.trade("M02/T0101", "M01/T0101", 1_000)
    house.deposit("M02/T0101", 10**9)
    [made] = record_price(actor=None, instrument=house.shares["ECOPETROL"], price=D(2_000_000))[-1:]
    record_price(actor=None, instrument=house.shares["ECOPETROL"], price=D(2_000))
    assert made.member.code == "M01"
    return made


def test_a_missed_call_is_a_delay_until_operators_cancel_it(house, call):
    house.go(WEDNESDAY, "11:30")
    assert (Occasion.objects.get().member.code, delay_fees("M01")) == ("M01", [TEN_WAGES])
    assert standing(house, "M01")["restrictions"][0]["code"] == "missed_call"
    assert "can only reduce its risk" in house.browser("M01").get("/guarantees/limits/M01/").text
    url = f"/api/v1/margin-calls/{call.pk}/cancellation/"
    assert [house.api(who).post(url, {"reason": "Typo"}).status_code for who in ("M01", "operator")] == [403, 202]
    assert fresh(call).status == "overdue"
    approve(house)
    assert not Occasion.objects.exists() and sum(delay_fees("M01")) == 0
    assert house.trade("M02/T0101", "M01/T0101").reason == ""
    assert "Typo" in house.browser("M01").get(call.path).text
    with refused("already_cancelled"):
        cancel_call(actor=None, call=call, reason="Again")
    assert count_occasion(call.member, WEDNESDAY) and Occasion.objects.count() == 1


def test_a_call_cancelled_after_the_close_is_not_collected_and_another_delay_still_counts(house, call):
    house.go(WEDNESDAY, "20:00")
    count_occasion(call.member, WEDNESDAY)
    extraordinary = Charge.objects.filter(concept="extraordinary_guarantee")
    assert extraordinary.get().amount < 0
    house.browser("operator").post(f"{call.path}cancel/", {"reason": "Typo"})
    approve(house)
    house.go(THURSDAY, "08:00")
    assert sum(each.amount for each in extraordinary) == 0 and Occasion.objects.count() == 1
    assert not Holding.objects.filter(purpose="extraordinary").exists()


def test_a_call_cancelled_after_its_debit_failed_never_has_to_be_paid(house, call):
    house.shortage("M01", 0, THURSDAY)
    house.go(THURSDAY, "09:00")
    cancel_call(actor=None, call=call, reason="Typo")
    owed = call.amount - Charge.objects.get(member=call.member, concept="individual_guarantee").facts["required"]
    assert [each.amount for each in Charge.objects.filter(concept="cancelled_call").order_by("id")] == [-owed, owed]
    minimums = 1_500_000_000 + 2_450_000_000  # of a general member in both segments
    house.shortage("M01", minimums + 400_000, FRIDAY)
    house.go(FRIDAY, "08:00")
    assert not DailySettlement.objects.filter(paid_at=None).exists() and not DAILY_SETTLEMENTS.run().faults
    assert not Holding.objects.filter(purpose="extraordinary").exists() and not ledger.balances("house:daily")
    assert delay_fees("M01")[-1] == 2_743_333  # a day's interest on the minimums and the margin alone


def test_what_was_posted_for_a_cancelled_call_is_free(house, call):
    holding = house.deposit("M01", call.amount, purpose="extraordinary")
    assert MarginCall.objects.get(pk=call.pk).status == "done"
    cancel_call(actor=None, call=call, reason="Typo")
    assert request_release(actor=None, holding=holding, quantity=call.amount).status == "scheduled"


@pytest.mark.parametrize(("use", "for_lmc"), [(0, 0), (90, 0), (120, 30), (500, 100)])
def test_an_extraordinary_guarantee_goes_to_the_lmc_first(use, for_lmc):
    lri, lmc = share_extraordinary(Limit(10, 10, 0, 0, 0), Limit(80, 10, 0, 0, 0), 100, use)
    assert (lmc.total, lri.total) == (90 + for_lmc, 20 + 100 - for_lmc)


def test_the_least_individual_guarantee_leaves_both_limits_within_the_extraordinary():
    for lri, lmc, extraordinary in ((70, 100, 31), (0, 100, 30), (100, -5, 30), (10, 10, 30)):
        enough = (each for each in range(200) if max(0, lri - each) + max(0, lmc - each) <= extraordinary)
        assert least_individual(lri, lmc, extraordinary) == next(enough)


def test_what_the_lmc_needs_is_neither_traded_on_nor_released(house):
    house.equity("M02", 0)
    figures = {"required": 0, "collateral": 0, "shortfall": 0, "sources": {}, "limits": {"call_risk": 60_000}}
    MemberClose.objects.create(member=house.members["M02"], business_date=date(2026, 7, 7), **figures)
    holding = house.deposit("M02", 100_000, purpose="extraordinary")
    assert [standing(house, "M02")[limit]["limit"] for limit in ("lmc", "lri")] == [60_000, 40_000]
    assert [house.trade(quantity=quantity).reason for quantity in (101, 75)] == ["limit_exceeded", ""]
    assert house.api("M02").get(f"/api/v1/collateral/{holding.pk}/excess/").json()["quantity"] == 10_000


def test_interest_goes_to_the_balances_of_eleven_and_bids_end_at_a_quarter_past_twelve(house):
    def bid():
        record_bid(actor=None, bid=Bid(member=house.members["M03"], rate=D("0.1"), amount=10**10))

    house.deposit("M01/P1401", 360_000_000)
    house.go(WEDNESDAY, "12:14")
    house.deposit("M02/P1401", 3_240_000_000)
    bid()
    house.go(WEDNESDAY, "12:15")
    with refused("outside_session"):
        bid()
    invest_cash(WEDNESDAY)
    interest = Charge.objects.filter(concept="interest").values_list("member__code", "amount")
    assert dict(interest) == {"M01": 100_000, "M03": -100_000}


def test_operators_enter_and_return_collateral_under_approval(house):
    house.user("M04")
    house.trade("M04/T0101")  # a margin of 40,000
    body = {"member": "M04", "purpose": "position", "account": "T0101", "quantity": 100_000, "reason": "By letter"}
    answers = [house.api(who).post("/api/v1/collateral-orders/entries/", body) for who in ("M04", "operator")]
    assert [each.status_code for each in answers] == [403, 202] and not Holding.objects.exists()
    approve(house)
    holding = Holding.objects.get()
    assert holding.quantity == 100_000 and any("has ordered" in text for text in house.inbox("M04"))
    with refused("insufficient_excess"):
        return_collateral(actor=house.user("operator"), holding=holding, quantity=60_001, reason="By letter")
    browser, form = house.browser("operator"), body | {"quantity": "60.000", "key": "k"}
    typed = browser.post("/guarantees/collateral/return/", form).context["typed"]
    browser.post("/guarantees/collateral/return/", form | {"confirm": typed})
    approve(house)
    assert (fresh(holding).quantity, net_flow("cash:M04")) == (40_000, -40_000)
    assert CollateralRequest.objects.get(kind="release").steps.first().note == "By letter"


def test_a_deposit_that_is_too_large_is_told_so(house):
    with refused("invalid") as caught:
        house.deposit("M01/T0101", 10**15)
    assert caught.value.message == "This must be below 1,000,000,000,000,000."
