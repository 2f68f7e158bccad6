from datetime import date
from decimal import Decimal

import pytest

from clearing.acceptance.intake import receive_trades
from clearing.models import Charge, Trade
from guarantees.calls.services import record_price
from guarantees.limits.letters import accept_letter, cancel_letter, disqualify_letter
from guarantees.models import MarginCall, MemberClose, StandbyLetter
from guarantees.requests.services import request_release
from tests.house import THURSDAY, WEDNESDAY, at_once, moment, refused


def standing(house, code):
    return next(each for each in house.api("operator").get("/api/v1/limits/").json() if each["member"] == code)


def test_the_lri_is_checked_trade_by_trade_across_the_structure(house):
    house.equity("M01", 10_000_000)  # an LRI of 100,000: 250 shares
    house.user("M01")
    plan = [("M01/T0101", "M02", 200), ("M04/T0101", "M02", 51), ("M04/T0101", "M02", 50), ("M02", "M01/T0102", 1)]
    receipts = receive_trades(actor=None, reports=[house.report(*terms) for terms in plan])
    assert [each.reason for each in receipts] == ["", "limit_exceeded", "", "limit_exceeded"]
    assert (standing(house, "M01")["lri"]["use"], standing(house, "M02")["lri"]["use"]) == (100_000, 100_000)
    house.deposit("M01/T0102", 400)
    assert house.trade("M02", "M01/T0102", 1).reason == ""
    assert sum("intraday limit" in text for text in house.inbox("M01")) == 1


def test_the_call_comes_at_ninety_percent(house):
    house.equity("M01", 10_000_000)
    house.user("M01")
    house.trade(quantity=224)
    assert house.inbox("M01") == []
    house.trade(quantity=1)
    assert "uses $\xa090,000 of an intraday limit (LRI) of $\xa0100,000" in house.inbox("M01")[0]


def test_above_the_limit_only_what_lowers_the_use_is_accepted(house):
    house.trade(quantity=1_000)
    house.equity("M01", 0)
    assert [house.trade(*sides, 10).reason for sides in (("M01/T0101", "M02"), ("M02", "M01/T0101"))] == [
        "limit_exceeded",
        "",
    ]


def test_two_trades_at_once_cannot_take_the_same_limit(live_house):
    live_house.equity("M01", 6_000_000)
    reports = [live_house.report(buyer) for buyer in ("M01/T0101", "M04/T0101")]
    at_once(*(lambda report=report: receive_trades(actor=None, reports=[report]) for report in reports))
    assert sorted(Trade.objects.values_list("reason", flat=True)) == ["", "limit_exceeded"]


def test_the_lmc_is_measured_at_the_close_and_its_excess_is_debited(house):
    house.trade("M02/T0101", "M03/T0101", 5_000_000)  # 10,000 million; margin 20%, trigger 15%
    house.equity("M02", 10**8)
    house.deposit("M02", 750_000_000)
    house.go(THURSDAY, "07:00")
    risks = {each.member.code: each.limits["call_risk"] for each in MemberClose.objects.exclude(limits=None)}
    # A buyer: 85% × 15% + 15% − 20% of the position. A seller: 115% × 15% + 15% − 20%.
    assert risks == {"M01": 0, "M02": 775_000_000, "M03": 1_225_000_000}
    assert Charge.objects.get(concept="extraordinary_guarantee").amount == -(775_000_000 - 8_000_000 - 750_000_000)
    assert standing(house, "M02")["lmc"]["headroom"] == 0


def letter(house, **terms):
    usual = {"reference": "L1", "amount": 20_000, "starts_on": WEDNESDAY, "expires_on": date(2027, 1, 8)}
    usual |= {
        "applicant": house.members["M02"],
        "issuer": house.members["M03"],
        "is_irrevocable": True,
        "issuer_qualifies": True,
    }
    house.members["M03"].technical_equity = 1_000_000
    house.equity("M03", 1_000_000)
    accept_letter(actor=None, letter=(made := StandbyLetter(**usual | terms)))
    return made


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"amount": 20_001}, "letter_cap"),
        ({"expires_on": date(2027, 1, 7)}, "letter_term"),
        ({"expires_on": date(2027, 7, 9)}, "letter_term"),
        ({"is_irrevocable": False}, "letter_form"),
        ({"issuer_qualifies": False}, "letter_issuer"),
    ],
)
def test_a_letters_conditions(house, terms, code):
    with refused(code):
        letter(house, **terms)


def test_a_letter_moves_limit_from_its_issuer_to_its_applicant(house):
    house.equity("M02", 0)
    made = letter(house)
    assert [standing(house, code)["lri"]["limit"] for code in ("M02", "M03")] == [20_000, 10_000 - 20_000]
    with refused("letter_cap"):
        letter(house, reference="L2", amount=1)
    assert house.trade("M02/T0101", "M01", 50).reason == ""
    with refused("letter_needed"):
        cancel_letter(actor=None, letter=made)
    disqualify_letter(actor=None, letter=made)
    assert made.ended_on == date(2026, 7, 16)


def price(house, value, who="exchange", **more):
    return record_price(actor=house.user(who), instrument=house.shares["ECOPETROL"], price=Decimal(value), **more)


@pytest.fixture
def exposed(house):
    """M01 and its non-clearing member are long 1,000 shares each; one account is covered far beyond its need."""
    house.deposit("M01", 100_000)
    for where, cash in (("M01/T0101", 400_000), ("M04/T0101", 9_000_000), ("M01/T0102", 0)):
        house.trade(
            where,
            "M02/T0101",
            1_000 if cash else 10,
            symbol="ECOPETROL" if cash else "ISA",
            price="2000" if cash else "20000",
        )
        if cash:
            house.deposit(where, cash)
    house.deposit("M02/T0101", 9_000_000)
    return house


def test_a_price_past_its_trigger_calls_for_the_simulated_risk_less_the_members_own_guarantees(exposed):
    assert price(exposed, 1_701) == []
    [call] = price(exposed, 1_700)  # margin 1,000 × (340 + 300), against 400,000 and an individual guarantee of 100,000
    assert (call.member.code, call.amount, call.deadline) == ("M01", 140_000, moment(WEDNESDAY, "11:00"))
    assert "must post $\xa0140,000 by 2026-07-08 11:00" in exposed.inbox("M01")[-1]
    assert price(exposed, 1_700) == []
    [more] = price(exposed, 1_600)  # 1,000 × (320 + 400)
    assert more.amount == 80_000
    assert "M01/T0101" in exposed.browser("M01").get(more.path).text
    assert exposed.browser("M04").get(more.path).status_code == 404
    holding = exposed.deposit("M01", 220_000, purpose="extraordinary")
    assert set(MarginCall.objects.values_list("status", flat=True)) == {"done"}
    with refused("insufficient_excess"):
        request_release(actor=None, holding=holding, quantity=1)


def test_a_missed_call_escalates_and_is_debited(exposed):
    exposed.user("operator")
    price(exposed, 1_700)
    spare = exposed.deposit("M04/T0101", 1)
    with refused("insufficient_excess"):
        request_release(actor=None, holding=spare, quantity=1)
    exposed.go(WEDNESDAY, "10:59")
    assert exposed.trade("M01/T0101", quantity=10).reason == ""
    exposed.go(WEDNESDAY, "11:00")
    assert "missed the deadline" in exposed.inbox("operator")[-1]
    assert exposed.trade("M01/T0101", quantity=10).reason == "limit_exceeded"
    exposed.go(THURSDAY, "07:00")
    assert MarginCall.objects.get().status == "done"


def test_only_an_operator_calls_for_a_suspended_share_and_needs_no_trigger(exposed):
    with refused("forbidden"):
        price(exposed, 1_800, is_estimate=True)
    [call] = price(exposed, 1_800, "operator", is_estimate=True)
    assert (call.amount, call.article) == (1_000 * (360 + 200) - 400_000 - 100_000, "4.5.3.3")
