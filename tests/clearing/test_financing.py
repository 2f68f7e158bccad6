"""Repos and securities loans. A repo of 1,000 shares is $1,500,000 and returns $1,503,000 on Tuesday."""

from datetime import date
from decimal import Decimal

import pytest

from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.financing.miml import miml_of
from clearing.gross.exclusion import set_excluded
from clearing.models import Instruction
from core import ledger
from guarantees.margin.financing_rules import FinancingBook, ReturnLeg, curve_rate, initial_release
from guarantees.margin.rules import Quote, Terms
from guarantees.models import Holding
from portal.timetable.runner import run_due
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, net_flow, refused

ABOVE_MMO = 400_000  # shares: $600 million


def state(trade):
    trade = fresh(trade)
    return trade.status, trade.reason


def legs(trade):
    return dict(trade.legs.values_list("kind", "status"))


def pledged():
    return sum(Holding.objects.filter(purpose="repo").values_list("quantity", flat=True))


def is_flat():
    return ledger.balances("house") == ledger.balances("house:escrow") == {}


def test_a_repo_from_opening_to_return(house):
    repo = house.repo()
    run_due()
    assert legs(repo) == {"opening": "settled", "return": "scheduled"}
    assert (net_flow("cash:M02"), net_flow("cash:M01"), pledged()) == (1_500_000, -1_500_000, 1_000)
    house.go(TUESDAY, "09:59")
    # Risk 1,000 × 20% × 2,000 plus the variation 2,000,000 − 1,503,000, at 2,000 a share, rounded up.
    assert pledged() == 1_000 - 449
    house.go(TUESDAY, "10:00")
    assert legs(repo)["return"] == "settled" and pledged() == 0 and is_flat()
    assert net_flow("securities:M01:P1301", "ECOPETROL") == net_flow("securities:M02:P1301", "ECOPETROL") == 0
    assert list(Instruction.objects.order_by("leg", "member").values_list("type", "quantity", "cash")) == [
        ("RVP", 1_000, -1_500_000),
        ("DVP", -1_000, 1_500_000),
        ("DVP", -1_000, 1_503_000),
        ("RVP", 1_000, -1_503_000),
    ]


def test_a_repo_free_of_payment_moves_no_cash_and_needs_no_miml(house, depository):
    depository.empty.add("cash:M01")
    repo = house.repo(quantity=ABOVE_MMO, free_of_payment=True)
    run_due()
    assert legs(repo)["opening"] == "settled" and net_flow("cash:M02") == 0


def test_fractions_share_both_amounts_to_the_peso(house):
    house.open(house.holder(), code="F0101", book="financing")
    repo = house.repo(quantity=3, final=4_510, buyer_fractions=[["F0101", 1, ""], ["P1301", 2, ""]])
    assert holdings(repo, "buy") == {"F0101": (1, 1_500), "P1301": (2, 3_000)}
    assert sorted(repo.fractions.filter(side="buy").values_list("return_amount", flat=True)) == [1_503, 3_007]


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"buyer": "M01/T0101"}, "invalid_account"),  # a cash account
        ({"seller": "M02/"}, "invalid_account"),
        ({"until": WEDNESDAY}, "invalid_term"),
        ({"until": date(2026, 7, 13)}, "invalid_term"),  # a holiday
        ({"buyer_agent": "A99"}, "invalid_agent"),
    ],
)
def test_what_rejects_a_repo(house, terms, reason):
    assert state(house.repo(**terms)) == ("rejected", reason)


def test_above_the_mmo_it_waits_for_its_cash_and_is_rejected_when_the_session_ends(house, depository):
    depository.empty.add("cash:M01")
    unpaid, paid = house.repo(quantity=ABOVE_MMO), house.repo("M03/P1301", quantity=ABOVE_MMO)
    assert state(paid) == ("waiting", "cash_not_confirmed")
    house.go(WEDNESDAY, "17:59")
    assert (state(paid), state(unpaid)) == (("accepted", ""), ("waiting", "cash_not_confirmed"))
    assert net_flow("cash:M03") == -600_000_000
    house.go(WEDNESDAY, "18:00")
    assert state(unpaid) == ("rejected", "cash_not_confirmed") and is_flat()


def test_the_queue_moves_when_an_opening_leg_frees_the_miml(house, depository):
    house.deposit("M01", 10**9)
    house.equity("M01", 25_000_000)  # 8% is $2,000,000: room for one
    depository.empty.add("cash:M01")
    first, second = house.repo(), house.repo()
    run_due()
    assert (state(first)[0], state(second)[0]) == ("accepted", "waiting")
    assert miml_of(fresh(house.members["M01"]), WEDNESDAY).free == 500_000
    depository.empty.clear()
    house.go(WEDNESDAY, "10:10")
    assert legs(second)["opening"] == "settled" and is_flat()


def test_cash_confirmed_by_one_payer_goes_back_when_another_fails(house, depository):
    house.open(house.holder(), code="F0101", book="financing", custodian=house.agent().code)
    depository.empty.add("cash:M01")
    repo = house.repo(quantity=ABOVE_MMO, buyer_fractions=[["F0101", 100_000, "A01"], ["P1301", 300_000, ""]])
    house.admit(repo)
    run_due()
    assert net_flow("cash:A01") == -150_000_000
    house.go(WEDNESDAY, "18:00")
    assert state(repo)[0] == "rejected" and net_flow("cash:A01") == 0 and is_flat()


def test_an_assignment_of_miml_starts_the_next_day_and_cannot_exceed_the_whole(house):
    api = house.api("M01")
    assert (
        api.post("/api/v1/miml/", {"member": "M04", "amount": 4 * 10**9 + 1}).json()["error"]["code"] == "miml_exceeded"
    )
    rows = api.post("/api/v1/miml/", {"member": "M04", "amount": 10**9}).json()
    assert [(row["amount"], row["next_amount"]) for row in rows] == [(4 * 10**9, 3 * 10**9), (0, 10**9)]
    assert house.api("M04").post("/api/v1/miml/", {"member": "M04", "amount": 1}).status_code == 403


def test_a_loan_needs_its_shares_value_plus_the_fluctuation_in_free_collateral(house):
    house.deposit("M01/P1301", 2_399_999)
    loan = house.loan()
    run_due()
    assert state(loan) == ("waiting", "insufficient_collateral")
    house.deposit("M01/P1301", 1)
    assert legs(loan)["opening"] == "settled" and net_flow("securities:M01:P1301", "ECOPETROL") == 1_000
    house.go(TUESDAY, "08:00")
    assert set(loan.legs.get(kind="return").instructions.values_list("type", "cash")) == {("DWP", -600), ("RWP", 600)}
    assert is_flat()


def test_a_loan_is_rejected_without_the_lenders_shares_or_the_borrowers_collateral(house, depository):
    depository.empty.add("securities:M03:P1301")
    no_shares, no_collateral = house.loan(lender="M03/P1301"), house.loan()
    house.go(WEDNESDAY, "19:00")
    assert state(no_shares) == ("rejected", "insufficient_shares")
    assert state(no_collateral) == ("rejected", "insufficient_collateral")
    assert net_flow("securities:M02:P1301", "ECOPETROL") == 0 and is_flat()


def test_annulment_and_correction_end_when_the_opening_leg_goes(house):
    house.open(house.holder(), code="F0101", book="financing")
    annulled, corrected = house.repo(), house.repo()
    annul_trade(actor=house.user("exchange"), trade=annulled)
    allocate(actor=house.user("M01"), trade=corrected, side="buy", parts=[Part("F0101", 1_000)])
    run_due()
    assert set(legs(annulled).values()) == {"cancelled"}
    assert Holding.objects.get(purpose="repo").account.code == "F0101"
    with refused("opening_sent"):
        annul_trade(actor=house.user("exchange"), trade=corrected)


@pytest.mark.parametrize(("sent_at", "settles_at"), [(None, "15:00"), ("11:30", "11:30")])
def test_an_excluded_return_leg_waits_until_it_is_sent_or_until_three(house, sent_at, settles_at):
    leg = house.repo().legs.get(kind="return")
    house.go(TUESDAY, "09:59")
    url = f"/api/v1/legs/{leg.pk}/exclusion/"
    assert house.api("M01").post(url, {"exclude": True}).status_code == 403
    assert house.api("M02").post(url, {"exclude": True}).json()["status"] == "suspended"
    house.go(TUESDAY, sent_at or "14:59")
    assert fresh(leg).status == "suspended"
    if sent_at:
        house.browser("M02").post("/legs/", {"row": leg.pk, "send": ""})
    house.go(TUESDAY, settles_at)
    assert fresh(leg).status == "settled"


def test_at_ten_it_is_too_late_to_exclude(house):
    leg = house.repo().legs.get(kind="return")
    house.go(TUESDAY, "10:00")
    with refused("too_late"):
        set_excluded(actor=house.user("M02"), leg=leg, exclude=True)


def test_the_intraday_margin_is_the_worst_of_six_scenarios():
    """Two repos offset, but one returns today: without it, 100 shares are open."""
    book = FinancingBook(
        legs=[
            ReturnLeg("repo", 1, 100, 200_000, WEDNESDAY, THURSDAY),
            ReturnLeg("repo", 1, -100, 200_000, WEDNESDAY, TUESDAY),
        ]
    )
    days = {"quotes": {1: Quote(Decimal(2_000), Decimal("0.2"))}, "today": THURSDAY, "next_day": FRIDAY}
    assert (book.margin(Terms(**days)), book.margin(Terms(**days, intraday=True))) == (0, 100 * 400)


def test_the_curve_and_the_first_release():
    curve = [(1, Decimal("0.08")), (31, Decimal("0.11"))]
    assert [curve_rate(curve, days) for days in (0, 11, 90)] == [Decimal("0.08"), Decimal("0.09"), Decimal("0.11")]
    releases = [initial_release(100, Decimal(10), Decimal("0.2"), Decimal(change)) for change in (-300, 55, 801)]
    assert releases == [20, 26, 0]


def test_pages_show_a_loans_terms_and_hide_the_other_party(house):
    loan = house.loan()
    page = house.browser("M01").get(loan.path).text
    assert "Borrower · M01" in page and "Premium" in page and "M02" not in page
    assert loan.trade in house.browser("M01").get("/miml/").text
    assert loan.trade not in house.browser("M03").get("/miml/").text
