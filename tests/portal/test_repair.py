"""A wrong close is run again until it is paid, and adjusted afterwards."""

from datetime import date

import pytest
from django.db import DatabaseError, transaction

from clearing.models import Charge, DailySettlement, Fee, Trade
from core import ledger
from core.approvals.models import Approval
from core.approvals.services import decide, details_of
from core.models import Incident
from guarantees.models import AccountClose, Holding
from portal.control.closes import watch_close
from portal.control.repair import adjust_close, post_adjustment, run_close_again
from portal.reports.models import Report
from portal.timetable.runner import run_due
from portal.timetable.scopes import work_undone
from portal.verify.report import verify_books
from tests.clearing.test_derivatives import deal, listed, paid
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, refused

MARGIN_AT_4010 = 12_631_500  # 50,000 × 4,010 × 6.3%


def ask(house, route, **terms):
    answer = house.api("operator").post(f"/api/v1/closes/{route}/", {"reason": "A typing error", **terms})
    assert answer.status_code == 202, answer.json()
    return Approval.objects.get(pk=answer.json()["approval"])


def run_again(day, reason):
    run_close_again(actor=None, day=day, reason=reason)
    run_due()


def approve(house, approval):
    decide(actor=house.user("operator.2"), approval=approval, approve=True)
    run_due()


def shown(approval):
    return {label: text.replace("\xa0", " ") for label, text in details_of(approval)}


def settled(day):
    return dict(DailySettlement.objects.filter(business_date=day).values_list("member__code", "amount"))


def close_at_ten_times_the_price(house):
    listed("USDF")
    deal(house, "USDF")
    house.close_at("USDF", 40_100)
    house.go(WEDNESDAY, "19:05")


def test_a_close_run_again_pays_what_the_right_price_would_have(house):
    for who in ("M02", "M03", "operator"):
        house.user(who)
    close_at_ten_times_the_price(house)
    first = Report.objects.get(kind="margin", member__code="M02")
    house.close_at("USDF", 4_010)
    watch_close()
    assert Incident.objects.open().get().path == "/closes/again/"
    minimums = paid("individual_guarantee", WEDNESDAY)["M02"] + paid("default_fund_guarantee", WEDNESDAY)["M02"]
    approval = ask(house, "again", day=WEDNESDAY)
    run_due()
    assert paid("variation", WEDNESDAY)["M02"] == -1_805_000_000
    details = shown(approval)
    assert details["Price of USDF"] == "$ 40,100.00 (2026-07-08) → $ 4,010.00 (2026-07-08)"
    assert details["Margin of M02"] == "$ 126,315,000 → $ 12,631,500"
    assert details["M01 in the daily settlement"].endswith("The change costs M01 $ 1,690,816,500.")
    approve(house, approval)

    assert not Incident.objects.open().exists()
    assert [text for text in house.inbox("M02") if "run again: A typing error" in text]
    assert not [text for text in house.inbox("M03") if "run again" in text]
    second = Report.objects.get(kind="margin", member__code="M02")
    first.refresh_from_db()
    assert (first.replaced_by, second.version, str(second)) == (2, 2, "margin-M02-2026-07-08-v2")
    assert [[row[2] for row in each.stored_rows()] for each in (first, second)] == [[126_315_000], [MARGIN_AT_4010]]
    member = house.browser("M02")
    assert "Replaced by version 2" in member.get("/reports/").text
    assert "Reversed, because the close was run again" in member.get("/daily-settlement/").text
    with pytest.raises(DatabaseError), transaction.atomic():
        Report.versions.filter(pk=first.pk).update(replaced_by=0)

    house.go(THURSDAY, "08:00")
    assert settled(THURSDAY)["M02"] == minimums - 500_000 - MARGIN_AT_4010
    assert Holding.objects.get(account=house.account("M02/P0101")).quantity == MARGIN_AT_4010
    with refused("already_paid"):
        run_close_again(actor=None, day=WEDNESDAY, reason="Too late")
    house.close_at("USDF", 4_010)
    house.go(THURSDAY, "20:00")
    assert paid("variation", THURSDAY) == {}
    assert not verify_books().failed


def test_a_paid_close_is_adjusted_once_and_the_next_close_does_not_repeat_it(house):
    close_at_ten_times_the_price(house)
    with refused("not_paid"):
        adjust_close(actor=None, day=WEDNESDAY, reason="Too soon")
    house.go(THURSDAY, "10:00")
    house.close_at("USDF", 4_010, WEDNESDAY)
    approval = ask(house, "adjust", day=WEDNESDAY)
    assert shown(approval)["M01 in the daily settlement"] == (
        "$ 0 → Pays $ 1,804,500,000. The change costs M01 $ 1,804,500,000."
    )
    approve(house, approval)
    with refused("nothing_to_adjust"):
        adjust_close(actor=None, day=WEDNESDAY, reason="Twice")
    house.close_at("USDF", 4_020)
    house.go(FRIDAY, "08:00")
    assert settled(FRIDAY) == {"M01": -1_804_500_000 + 500_000, "M02": 1_804_500_000 - 500_000}
    assert not verify_books().failed


def test_an_adjustment_between_accounts_is_paid_by_the_clearing_members(house):
    house.user("M04")
    terms = {"payer": house.account("M04/T0101"), "receiver": house.account("M02/P0101"), "reason": "Interest"}
    with refused("invalid"):
        post_adjustment(actor=None, amount=0, **terms)
    with refused("forbidden"):
        post_adjustment(actor=house.user("M01"), amount=1, **terms)
    page = {"payer": "m04/t0101", "receiver": "M02/P0101", "amount": "7.000", "reason": "{Interest}"}
    assert "The change costs M01" in house.browser("operator").post("/closes/adjustment/", page).text
    assert not Charge.objects.exists()
    approve(house, ask(house, "adjustments", **page | {"amount": 7_000}))
    assert house.inbox("M04") == [
        "The daily settlement of 2026-07-09 will include an adjustment of -$\xa07,000: {Interest}"
    ]
    house.go(THURSDAY, "08:00")
    adjustments = Charge.objects.filter(concept="adjustment", settlement__paid_at__isnull=False)
    assert sorted(adjustments.values_list("settlement__member__code", "amount")) == [("M01", -7_000), ("M02", 7_000)]
    assert adjustments[0].arithmetic == "{Interest}" and not ledger.balances("house:daily")


def test_an_expiry_waits_alone_for_its_own_days_price(house):
    listed("USDF", expiry=WEDNESDAY)
    listed("USDG")
    deal(house, "USDF")
    deal(house, "USDG", buyer="M03/P0101")
    house.trade()
    house.close_at("USDG", 4_002)
    house.go(FRIDAY, "18:00")
    assert paid("variation", WEDNESDAY) == {"M02": -100_000, "M03": 100_000}
    assert ledger.balances("securities:M01:T0101") == {"ECOPETROL": 100}
    [incident] = work_undone()
    assert (incident.unit, incident.business_date, incident.amount) == ("USDF", WEDNESDAY, 200_000_000)
    house.close_at("USDF", 4_010, WEDNESDAY)
    assert run_due() and not work_undone()
    assert paid("variation", WEDNESDAY) == {"M01": 500_000, "M02": -600_000, "M03": 100_000}


def test_running_again_corrects_an_exercise_and_a_delivery_whose_name_a_trade_had_taken(house):
    future = listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000, expiry=FRIDAY, is_deliverable=True)
    listed("ECOC", 50, "call", "ECOPETROL", 1_000, WEDNESDAY, "0.2", strike=2_050)
    deal(house, "ECOF", 3, "2000")
    deal(house, "ECOC", 2, "50")
    house.trade(trade=f"CRCC-L{future.pk}-1")
    house.close_at("ECOF", 2_030)
    house.close_at("ECOPETROL", 2_010)
    house.go(THURSDAY, "06:00")
    assert paid("exercise", WEDNESDAY) == {} and not work_undone()
    house.close_at("ECOF", 2_130, WEDNESDAY)
    house.close_at("ECOPETROL", 2_100, WEDNESDAY)
    run_again(WEDNESDAY, "Wrong prices")
    run_again(WEDNESDAY, "Twice")
    assert paid("exercise", WEDNESDAY) == {"M01": 100_000, "M02": -100_000}
    assert paid("variation", WEDNESDAY) == {"M01": 390_000, "M02": -390_000}
    deliveries = Trade.objects.filter(records__type="L").order_by("id")
    assert [(each.status, each.amount, each.date, each.settlement_date) for each in deliveries] == [
        ("annulled", 6_090_000, WEDNESDAY, FRIDAY),
        ("accepted", 6_390_000, WEDNESDAY, FRIDAY),
    ]
    assert Report.objects.get(kind="statement", member__code="M01").version == 3
    assert not verify_books().failed


def test_running_again_corrects_penalties_fees_and_the_margin_of_shares(house):
    house.deposit("M03/P1301", 10**11)
    house.loan("M03/P1301", quantity=10**7, until=date(2026, 7, 16))
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY, TUESDAY)
    house.go(FRIDAY, "19:05")
    fees = Fee.objects.filter(day=FRIDAY, concept="ttv", member__code="M03")
    fee_at_2000 = fees.get().amount
    house.close_at("ECOPETROL", 3_000)
    run_again(FRIDAY, "The price came late")
    assert paid("delay_penalty", FRIDAY) == {"M01": 100, "M02": -100}  # 100 × 3,000 × 12% / 360
    assert sum(each.amount for each in fees) == fee_at_2000 * 3 // 2
    close = AccountClose.objects.get(business_date=FRIDAY, account=house.account("M02/T0101"))
    assert close.required == 160_000  # 100 × 3,000 × 20%, and 100 × 1,000 of adjustment to market
