"""Early settlement's hours (art. 4.4.4), automatic releases (arts. 4.5.2.4 to 4.5.2.6), and trades that wait."""

from datetime import date

import pytest

from accounts.sas.life_cycle import set_account_status
from clearing.allocation.services import Part, allocate
from clearing.corporate.services import announce
from clearing.models import CorporateAction, NotAdmitted
from guarantees.collateral.models import Purpose
from market.models import Instrument
from portal.timetable.runner import run_due
from tests.clearing.test_early_settlement import answer, ask
from tests.clearing.test_financing import ABOVE_MMO, is_flat, legs, pledged, state
from tests.clearing.test_packages import act, package_of
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused


def words(response):
    return response.text.replace("\xa0", " ")


def split_in_two(house, day):
    terms = {"instrument": house.shares["ECOPETROL"], "kind": "split", "rate": 2, "ex_date": day, "due_on": day}
    announce(actor=None, action=CorporateAction(**terms))


def test_brought_forward_to_today_after_noon_it_waits_for_its_agent_until_five(house):
    admitted, ignored = house.trade(quantity=10), house.trade(quantity=100)
    packages = [package_of(house, trade) for trade in (admitted, ignored)]
    for package in packages:
        act(house, package, "transfer")
    house.user("A01")
    house.go(WEDNESDAY, "14:00")
    body = {"trade": admitted.trade, "new_date": WEDNESDAY, "preview": True}
    [effect] = house.api("M01").post("/api/v1/early-settlements/", body).json()["effects"]
    assert (effect["awaited_agent"], effect["admit_by"]) == ("A01", "2026-07-08T17:00:00-05:00")
    for trade in (admitted, ignored):
        answer(house, ask(house, trade, WEDNESDAY))
    assert f"Trade {admitted} settles early, so its agent must admit it before 2026-07-08 17:00." in house.inbox("A01")
    house.go(WEDNESDAY, "16:59")
    act(house, packages[0], "admit")
    house.go(WEDNESDAY, "17:00")
    assert (net_flow("cash:A01"), net_flow("cash:M01")) == (-20_000, -200_000)
    assert NotAdmitted.objects.get().trade == ignored


def test_a_cash_trades_is_asked_for_until_four_and_answered_until_five(house):
    asked, late = house.trade(), house.trade()
    house.go(WEDNESDAY, "15:59")
    request = ask(house, asked, THURSDAY)
    house.go(WEDNESDAY, "16:00")
    with refused("outside_session"):
        ask(house, late, THURSDAY)
    assert answer(house, request) == "approved"


def test_not_on_the_day_that_a_late_opening_leg_settled(house):
    house.shortage("M01", 0, WEDNESDAY)
    repo = house.repo()
    house.go(THURSDAY, "09:00")
    assert legs(repo)["opening"] == "settled"
    with refused("opening_day"):
        ask(house, repo, FRIDAY, "M02")


def test_an_allocation_is_corrected_after_the_approval_until_the_trade_settles(house):
    trade = house.trade()
    answer(house, ask(house, trade, THURSDAY))
    allocate(actor=house.user("M01"), trade=trade, side="buy", parts=[Part("T0101", 30), Part("T0102", 70)])
    house.go(THURSDAY, "08:00")
    assert [net_flow(f"securities:M01:{code}", "ECOPETROL") for code in ("T0101", "T0102")] == [30, 70]
    with refused("settles_early"):
        allocate(actor=house.user("M01"), trade=trade, side="buy", parts=[Part("T0101", 100)])


def test_the_approver_reads_what_its_own_side_pays_and_delivers(house):
    house.deposit("M01/P1301", 10**8)
    trade, repo, loan = house.trade(), house.repo(), house.loan()
    page = words(house.browser("M02").get(ask(house, trade, THURSDAY).path))
    assert "M02 delivers 100 ECOPETROL and receives $ 200,000 on 2026-07-09." in page and "M01/T0101" not in page
    house.go(THURSDAY, "09:00")
    page = words(house.browser("M02").get(ask(house, repo, FRIDAY).path))
    assert "M02 pays $ 1,503,000 and receives 1,000 ECOPETROL on 2026-07-10." in page
    page = words(house.browser("M01").get(ask(house, loan, FRIDAY, "M02").path))
    assert "M01 delivers 1,000 ECOPETROL and pays $ 600 on 2026-07-10." in page


@pytest.mark.parametrize(
    ("account", "posted", "left"), [("T0101", 300, 200), ("T0101", 99, 99), ("C0001", 60, 0)], ids=str
)
def test_pledged_shares_are_released_once_for_an_early_delivery(house, depository, account, posted, left):
    """An account's go only if they cover the whole delivery; an omnibus client's in any case."""
    holding = house.deposit(f"M02/{account}", posted, "ECOPETROL", Purpose.CLIENT if account == "C0001" else None)
    depository.empty.add("cash:M01")
    answer(house, ask(house, house.trade(seller=f"M02/{account}"), WEDNESDAY))
    run_due()
    house.go(WEDNESDAY, "10:10")
    assert fresh(holding).quantity == left


def test_pledged_shares_are_released_once_for_a_late_delivery(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY)
    house.go(FRIDAY, "18:00")
    house.shortage("M02/T0101", 300, FRIDAY)  # they arrive too late for that day
    holding = house.deposit("M02/T0101", 300, "ECOPETROL")
    house.shortage("M02/T0101", 0, TUESDAY)
    house.go(TUESDAY, "08:00")
    assert fresh(holding).quantity == 200
    house.go(TUESDAY, "17:00")
    assert fresh(holding).quantity == 200


@pytest.mark.parametrize(("product", "status"), [("repo", "suspended"), ("loan", "closed")])
def test_a_waiting_trade_is_rejected_when_its_account_stops(house, depository, product, status):
    account = house.open(house.holder(), code="F0101", book="financing")
    depository.empty.add("cash:M01")
    trade = house.repo("M01/F0101", quantity=ABOVE_MMO) if product == "repo" else house.loan("M01/F0101")
    run_due()
    set_account_status(actor=house.user("M01"), account=account, status=status)
    depository.empty.clear()
    house.go(WEDNESDAY, "10:10")
    assert state(trade) == ("rejected", "invalid_account") and is_flat()


def test_a_waiting_repo_is_rejected_when_its_share_stops_being_eligible(house):
    repo = house.repo(quantity=ABOVE_MMO)
    Instrument.objects.filter(symbol="ECOPETROL").update(is_repo_eligible=False)
    run_due()
    assert state(repo) == ("rejected", "ineligible_instrument") and is_flat()


def test_a_loans_test_uses_the_previous_close_whatever_today_brings(house):
    house.close_at("ECOPETROL", 1_000)
    house.deposit("M01/P1301", 2_399_999)  # 1,000 × 2,000 × 1.2, less a peso
    loan = house.loan()
    run_due()
    assert state(loan) == ("waiting", "insufficient_collateral")
    house.close_at("ECOPETROL", 2_100)
    house.deposit("M01/P1301", 1)
    assert state(loan) == ("accepted", "")


def test_on_a_splits_morning_the_previous_close_is_that_of_the_new_shares(house):
    house.repo(until=THURSDAY)
    house.deposit("M03/P1301", 1_200_000)  # 1,000 × 1,000 × 1.2
    split_in_two(house, THURSDAY)
    house.go(THURSDAY, "09:00")
    # Risk 2,000 × 20% × 1,000 plus the variation 2,000,000 − 1,503,000, at 1,000 a share.
    assert pledged() == 2_000 - 897
    loan = house.loan("M03/P1301", until=date(2026, 7, 15))
    run_due()
    assert state(loan) == ("accepted", "")
