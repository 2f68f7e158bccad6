from clearing.models import Charge
from guarantees.fund import rules
from guarantees.fund.sizing import size_fund
from guarantees.models import MemberStress
from tests.house import THURSDAY, WEDNESDAY

MINIMUMS = {1: 1_680, 2: 1_240, 3: 1_240}  # millions


def test_art_1_6_2_9_worked_out():
    """The fund is 30,000. Pro rata: 19,354.8, 9,677.4 and 967.7, so the third pays only its minimum.

    The minimums leave 25,840, shared as 17,674.8 to 8,437.4: 17,490.6 and 8,349.4.
    """
    shares = rules.contributions({1: 20_000, 2: 10_000, 3: 1_000}, MINIMUMS, floor=20_700, step=10)
    assert shares == {1: (19_355, 17_491, 19_180), 2: (9_677, 8_349, 9_590), 3: (968, 0, 1_240)}


def test_at_its_floor_only_the_minimums_are_asked_for():
    shares = rules.contributions({1: 15_000, 2: 5_700, 3: 5_000}, MINIMUMS, floor=20_700, step=10)
    assert {pk: share.required for pk, share in shares.items()} == MINIMUMS
    assert rules.average_risk([30, -50, 0, 10]) == 20


def test_stress_risk_sizes_the_fund_and_the_rise_is_debited(house):
    house.set("stress_fluctuation", "0.5", "ECOPETROL")
    house.deposit("M01/T0101", 25 * 10**9)
    house.trade("M01/T0101", "M02/P1401", 50_000_000)  # $100,000 million; margin 20,000 and stress loss 50,000
    house.trade("M01/T0102", "M03/T0101", 1_000)
    house.trade("M03/T0102", "M01/T0102", 3_000)  # this account gains when the first loses, and counts as zero
    house.go(WEDNESDAY, "20:00")
    risks = dict(MemberStress.objects.values_list("member__code", "risk"))
    assert risks == {"M01": 25 * 10**9, "M02": 30 * 10**9, "M03": 3_000 * 600}
    size_fund(actor=None)
    required = {
        row["member"]: row["required"]
        for row in house.api("operator").get("/api/v1/fund-contributions/").json()["results"]
    }
    # 50,840 million are left after the minimums, shared as 23,319.2 to 28,759.0.
    assert required == {"M01": 24_450_000_000, "M02": 29_320_000_000, "M03": 1_240_000_000}
    page = house.browser("M01").get("/guarantees/fund/").text
    assert "24,450,000,000" in page and "29,320" not in page
    house.go(THURSDAY, "20:00")
    assert (
        Charge.objects.get(computed_on=THURSDAY, concept="default_fund_guarantee", member__code="M01").amount
        == -22_770_000_000
    )
