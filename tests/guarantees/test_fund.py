import pytest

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


def test_art_4_5_3_8_contributions_add_up_to_the_floor_at_least():
    """Pro rata of 20,700: 11,828.6, 7,885.7 and 985.7. The minimums leave 16,540, shared as 10,148.6 to 6,645.7."""
    shares = rules.contributions({1: 12_000, 2: 8_000, 3: 1_000}, MINIMUMS, floor=20_700, step=10)
    assert {pk: share.required for pk, share in shares.items()} == {1: 11_680, 2: 7_790, 3: 1_240}


def test_with_no_risk_the_floor_is_shared_as_the_minimums_are():
    shares = rules.contributions({1: 0, 2: 0, 3: 0}, MINIMUMS, floor=20_800, step=10)
    assert {pk: share.required for pk, share in shares.items()} == {1: 8_400, 2: 6_200, 3: 6_200}


@pytest.mark.parametrize(
    ("value", "required", "before", "parts"),
    [
        (2_000, (1_240, 380), (0, 0), (1_240, 380)),  # an excess is in no fund
        (1_620, (9_000, 380), (1_240, 380), (1_240, 380)),  # a rise that is not yet paid takes nothing from the other
        (1_240, (1_240, 380), (860, 380), (860, 380)),  # nor does a loss that one fund has borne
        (810, (1_240, 380), (1_240, 380), (620, 190)),  # a fall in price is shared
    ],
)
def test_one_guarantee_is_kept_apart_by_segment(value, required, before, parts):
    by_segment = [dict(zip("ed", each, strict=True)) for each in (required, before, parts)]
    assert rules.apportion(value, *by_segment[:2]) == by_segment[2]


def test_the_average_is_over_the_days_with_a_risk():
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
