"""Who pays, who waits and who is at fault. Trades of Wednesday are due on Friday; ECOPETROL closes at 2,000."""

from decimal import Decimal

import pytest
from django.db import connection

from clearing.arrears.occasions import count_occasion, proposed_measures, waive_occasion
from clearing.delays.closing import record_buy_in
from clearing.delays.rules import Failure, Short, awaited_by_sellers, failures_in_pool
from clearing.delays.suspensions import suspend_share
from clearing.models import Debt, Delay, Instruction, Occasion, Suspension
from core import transfers
from portal.verify.report import verify_books
from tests.clearing.test_delays import DAY_5, RETRIES, charges, for_shares, held, shares
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, refused

DAY_2 = RETRIES[1]


def faults():
    return [example for finding in verify_books().failed for example in finding.examples]


def rewrite(sql):
    """Leaves what an earlier version would have, past the triggers."""
    with connection.cursor() as cursor:
        cursor.execute(f"SET session_replication_role = replica; {sql}; SET session_replication_role = DEFAULT")


def approve(house, answer):
    assert answer.status_code == 202, answer.json()
    path = f"/api/v1/approvals/{answer.json()['approval']}/decision/"
    decision = house.api("operator.2").post(path, {"approve": True})
    assert decision.status_code == 200, decision.json()


def at_fault():
    return sorted(Occasion.objects.values_list("member__code", flat=True))


def test_late_shares_wait_until_the_buyer_pays_its_refund_back(house):
    buyers = ("M01/T0101", "M01/C0001")
    for buyer in buyers:
        house.trade(buyer)
    house.shortage("M02/T0101", 0, FRIDAY)
    house.shortage("M01", 0, TUESDAY)
    house.go(TUESDAY, "20:00")
    assert [shares(each) for each in (*buyers, "M01/O0001")] == [0, 0, 0]
    assert (for_shares("M01"), for_shares("M02")) == (0, 400_000)
    assert held()["house:retained"] == {"ECOPETROL": 200} and not faults()
    house.go(DAY_2, "09:00")
    assert [shares(each) for each in (*buyers, "M01/O0001")] == [100, 100, 0]
    assert for_shares("M01") == -400_000 and not held() and not faults()
    assert set(Instruction.objects.values_list("status", flat=True)) == {"settled"}


def test_bought_in_shares_wait_too_and_verify_names_those_that_did_not(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY, *RETRIES)
    house.shortage("M01", 0, DAY_5)
    house.go(DAY_5, "10:00")
    record_buy_in(actor=None, delay=Delay.objects.get(), price=Decimal(2_150))
    assert not faults()  # while the buyer is asked
    house.go(DAY_5, "10:01")
    assert (shares("M01/T0101"), Debt.objects.get().amount) == (0, 200_000) and not faults()
    seen = {who: house.api(who).get("/api/v1/delays/").json()["results"][0]["result"] for who in ("M01", "M02")}
    assert seen == {"M01": 5 * 67, "M02": -5 * 67 - 15_000}  # 200,000 × 12% / 360 a day; 100 × 150 above the price
    page = house.browser("M01").get(Delay.objects.get().path).text
    assert "Income so far" in page and "Cost so far" not in page and "2,150" not in page
    rewrite("""UPDATE core_message SET body = body || '{"purpose": "passing"}' WHERE reference LIKE 'delay:%:buyer'""")
    assert [each.partition(": ")[2] for each in faults()] == [
        "the cash owed for shares that were handed over is 200,000, should be 0"
    ]


def test_what_an_omnibus_account_bought_itself_waits_for_its_net_cash(house):
    house.trade("M01/O0001", quantity=30)
    house.trade("M01/C0001", quantity=70)
    house.go(FRIDAY, "12:00")
    house.shortage("M01", 0, FRIDAY)
    house.go(FRIDAY, "20:00")
    assert (shares("M01/O0001"), shares("M01/C0001")) == (0, 0) and not faults()
    house.go(TUESDAY, "07:00")
    assert (shares("M01/O0001"), shares("M01/C0001")) == (30, 70) and not held()


def test_two_movements_of_one_item_add_up():
    part = transfers.Movement("instruction", 7, "ISA", "house", "elsewhere", 30)
    assert transfers.Outcome({}, [part, part], [30, 20]).moved_by_item("instruction") == {7: 50}


@pytest.mark.parametrize(
    ("owed", "earlier", "excused"),
    [
        ([(2, 3, 100), (1, 2, 100)], {}, [True, False]),  # a chain, in any order
        ([(2, 3, 101), (1, 2, 100)], {}, [False, False]),
        ([(1, 2, 100), (2, 3, 100), (2, 4, 100)], {}, [False, True, False]),  # shares excuse one delivery
        ([(1, 1, 100)], {}, [False]),
        ([(1, 2, 100), (2, 2, 100), (2, 3, 100)], {}, [False, True, True]),
        ([(1, 2, 100), (2, 1, 100)], {}, [False, False]),
        ([(3, 4, 50), (1, 2, 100), (2, 1, 100), (2, 3, 50)], {}, [True, False, False, False]),  # after a circle
        ([(1, 2, 100), (2, 1, 100)], {1: 100}, [True, True]),
    ],
)
def test_every_chain_of_failures_starts_with_a_seller_at_fault(owed, earlier, excused):
    failures = [Failure(seller, {buyer: quantity}) for seller, buyer, quantity in owed]
    awaited = awaited_by_sellers(failures, earlier)
    assert [each >= failure.quantity for each, failure in zip(awaited, failures, strict=True)] == excused


def test_a_members_sale_to_itself_is_not_excused_by_one_share_that_another_owes():
    failures = failures_in_pool([Short(2, 1), Short(3, 1_000)], [Short(1, 1), Short(3, 1_000)])
    assert awaited_by_sellers(failures, {})[1] < 1_000


def test_a_purchase_that_fails_the_same_day_excuses_and_verify_names_an_occasion_that_it_did_not(house):
    house.trade("M03/T0101", "M02/T0101")
    house.trade("M01/T0101", "M03/T0102")
    house.shortage("M02/T0101", 0, FRIDAY)
    house.shortage("M03/T0102", 0, FRIDAY)
    house.go(TUESDAY, "07:00")
    assert at_fault() == ["M02"] and not faults()
    rewrite("UPDATE clearing_delay SET is_knock_on = false, awaited = NULL")
    for day in (WEDNESDAY, THURSDAY, FRIDAY):
        count_occasion(house.members["M03"], day)
    assert faults() == ["M03 on 2026-07-10: the count of occasions is 1, should be 0"] and proposed_measures(TUESDAY)
    waive_occasion(actor=None, occasion=Occasion.objects.get(member__code="M03", day=FRIDAY))
    assert not faults() and not proposed_measures(TUESDAY)


def test_a_loan_that_is_not_returned_the_same_day_excuses_its_lender(house):
    house.deposit("M01/P1301", 10**7)
    house.loan(until=FRIDAY)
    house.trade("M03/T0101", "M02/T0101")
    house.shortage("M01/P1301", 0, FRIDAY)
    house.shortage("M02/T0101", 0, FRIDAY)
    house.go(FRIDAY, "20:00")
    assert Delay.objects.count() == 2 and at_fault() == ["M01"]


def test_a_share_suspended_on_its_date_is_delivered_or_settled_in_cash_the_next_day(house):
    house.deposit("M03/P1301", 10**7)
    house.trade(quantity=300)
    house.trade("M02/C0002", "M02/C0001", 10)
    house.loan("M03/P1301", "M04/P1301", until=FRIDAY)
    for account, available in (("M02/T0101", 200), ("M02/C0001", 0), ("M03/P1301", 0)):
        house.shortage(account, available, FRIDAY)
        house.shortage(account, 0, TUESDAY)
    house.go(WEDNESDAY, "10:01")
    terms = {"instrument": "ECOPETROL", "starts_on": FRIDAY, "reason": "Takeover bid"}
    approve(house, house.api("operator").post("/api/v1/suspensions/", terms))
    assert house.inbox("M03")[-1].startswith("ECOPETROL is suspended from 2026-07-10")
    house.go(TUESDAY, "10:00")
    delay = Delay.objects.get(seller__leg=None)
    with refused("share_suspended"):
        record_buy_in(actor=None, delay=delay, price=Decimal(2_000))
    with refused("already_suspended"):
        suspend_share(actor=None, suspension=Suspension(**terms | {"instrument": house.shares["ECOPETROL"]}))
    assert "settled in cash on 2026-07-14" in house.browser("M01").get(delay.path).text
    house.go(TUESDAY, "20:00")
    # 2,000 × (1 + 20%) a share: 100 less their refund, and the loan's 1,000 with its premium of 600.
    assert charges("cash_settlement")[::2] == [("M01", 40_000), ("M04", 2_400_600)]
    assert shares("M01/T0101") == 200 and not Instruction.objects.filter(status="delayed").exists()
    assert not held() and not faults()
    ending = f"/api/v1/suspensions/{Suspension.objects.get().pk}/end/"
    approve(house, house.api("operator").post(ending, {"resumes_on": DAY_2}))
    assert "2026-07-15" in house.browser("M01").get("/delays/suspensions/").text
