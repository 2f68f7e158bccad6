import io
from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum
from pypdf import PdfReader

from clearing.fees.accrual import accrue_fees
from clearing.interest.rules import Offer, award
from clearing.interest.services import choose_investment, invest_cash
from clearing.models import Charge, Fee
from core import clock
from tests.house import FRIDAY, THURSDAY, fresh, moment, refused

MONTH_END = date(2026, 7, 31)


def fees(member):
    return dict(Fee.objects.filter(member__code=member).values_list("concept").annotate(Sum("amount")))


@pytest.mark.pdf
def test_fees_accrue_daily_and_are_billed_with_the_month(house):
    house.trade("M01/", quantity=50_000)  # $100 million, left in the daily account
    house.repo(quantity=200_000)  # $300 million, for six days
    house.go(FRIDAY, "20:00")
    assert fees("M01") == {"cash": 2_600, "residual": 1_300, "repo": 206 + 206 + 822}
    accrue_fees(MONTH_END)
    assert Charge.objects.get(concept="fees", member__code="M01").amount == -(3_259_000 + 2_600 + 1_300 + 1_234)
    assert fees("M04") == {"maintenance": 1_222_000}
    answer = house.browser("M01").get("/fees/M01/pdf/?month=2026-07")
    assert "3,264,134" in PdfReader(io.BytesIO(answer.content)).pages[0].extract_text()
    assert house.api("M02").get("/api/v1/fees/pdf/?member=M01&month=2026-07").status_code == 404


def test_bids_win_by_rate_then_arrival_and_none_gets_over_a_quarter():
    offers = [
        Offer(bidder, Decimal(rate), 400) for bidder, rate in enumerate(("0.08", "0.09", "0.08", "0.09", "0.085"))
    ]
    assert award(1_000, offers, Decimal("0.25"), 20) == [250, 250, 0, 250, 250]
    assert award(1_000, offers, Decimal("0.25"), 300) == [100, 300, 0, 300, 300]


def test_interest_is_shared_by_balance_among_those_who_did_not_opt_out(house):
    for member, pesos in (("M01", 270_000_000), ("M02", 90_000_000), ("M03", 10**9)):
        house.deposit(f"{member}/P1401", pesos)
    with refused("outside_session"):
        choose_investment(actor=house.user("M03"), invests=False)
    with clock.held_at(moment(MONTH_END, "10:00")):
        choose_investment(actor=house.user("M03"), invests=False)
        invest_cash(MONTH_END)
    assert not fresh(house.members["M03"]).invests_cash
    house.api("operator").post("/api/v1/bids/", {"member": "M03", "rate": "0.1", "amount": 10**9})
    house.go(THURSDAY, "08:00")
    interest = Charge.objects.filter(concept="interest", settlement__paid_at__isnull=False)
    assert dict(interest.values_list("member__code", "amount")) == {"M01": 75_000, "M02": 25_000, "M03": -100_000}
    assert fees("M02") == {"investment": 7_094} and "25,000" in house.browser("M02").get("/interest/").text
