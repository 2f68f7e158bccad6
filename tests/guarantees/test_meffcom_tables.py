"""The shipped parameters against the layout of the Circular's own tables, and the hedge ratio."""

import re
from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from guarantees.derivatives import tables
from guarantees.derivatives.hedge import hedge_ratio
from guarantees.derivatives.rules import GroupOffset

GROUPS = {group.code: group for group in tables.GROUPS}


def test_codes_are_unique_and_every_reference_resolves():
    assert len(GROUPS) == len(tables.GROUPS)
    assert all(re.fullmatch(r"[A-Z0-9-]{1,20}", code) for code in GROUPS)
    assert {product.group for product in tables.PRODUCTS} == set(GROUPS)
    assert {code for offset in tables.OFFSETS for code in (offset.group_a, offset.group_b)} <= set(GROUPS)


def test_calls_come_before_the_fluctuation_and_stress_beyond_it():
    assert all(g.call_fluctuation < g.fluctuation < (g.stress_fluctuation or 1) for g in tables.GROUPS)


def test_the_tes_offsets_rebuild_the_three_matrices_of_the_article():
    order = ["1 20 25 24 23 22 31", "2 17 16 14 19 30", "3 15 13 11 29", "4 12 10 28", "5 9 26", "6 18 27", "7 21", "8"]
    credit = ["80 50 40 40 40 40 10", "80 60 60 60 50 10", "80 60 60 60 10", "80 60 60 20", "80 60 30", "80 50 20"]
    credit += ["80 40", "80"]
    deltas = ["26 14 10 8 7 6", "30 21 17 15 13", "39 31 27 25", "55 49 44", "69 63", "79 78", "88", ""]
    for bucket in range(8):
        row = sorted((o for o in tables.OFFSETS if o.group_a == f"TES-H{bucket + 1}"), key=lambda o: o.group_b)
        assert " ".join(str(o.priority) for o in row) == order[bucket]
        assert " ".join(f"{o.credit * 100:.0f}" for o in row) == credit[bucket]
        assert " ".join(str(o.delta_b) for o in row[1:]) == deltas[bucket]


def test_electricity_bands_differ_between_margin_and_stress():
    found = [(GROUPS[f"ELS-{n:02}"].fluctuation, GROUPS[f"ELS-{n:02}"].stress_fluctuation) for n in (4, 18, 19, 25)]
    assert found == [(D("0.234"), D("0.56")), (D("0.13"), D("0.35")), (D("0.113"), D("0.35")), (D("0.1"), D("0.15"))]


def test_bonds_offset_within_and_between_their_buckets():
    buckets = {"X": tables.tes_bucket(D(3)), "Y": tables.tes_bucket(D(2)), "Z": tables.tes_bucket(D("6.5"))}
    offsets = [GroupOffset(*each[1:6]) for each in tables.OFFSETS]
    assert tables.offsets_between(buckets, offsets) == [
        ("X", "Y", 1, 1, D("0.8")),
        ("X", "Z", 100, 31, D("0.6")),
        ("Y", "Z", 100, 31, D("0.6")),
    ]
    with pytest.raises(ValueError, match="21"):
        tables.tes_bucket(D(21))


def test_stress_combines_the_dollar_the_curve_and_the_rest():
    moves = {(s.move("USD", D("0.088")), s.move("TES-H8", D(0)), s.move("NEW", D(1))) for s in tables.STRESS_SCENARIOS}
    assert len(moves) == 2 * 12 * 2
    assert (D("-0.088"), D("0.2514"), 1) in moves


def test_the_hedge_ratio_takes_the_last_252_common_days_before_the_month():
    days = [date(2026, 6, 30) - timedelta(n) for n in range(300)]
    index = dict.fromkeys([*days, date(2026, 7, 1)], D(2000))
    share = {day: D(1000 if n < 126 else 3000 if n < 252 else 9) for n, day in enumerate(days)}
    share[date(2026, 7, 1)] = D(9)
    terms = date(2026, 7, 15), D("0.5"), D("0.15"), D("0.1")
    assert hedge_ratio(share, index, *terms) == D("0.75")
    assert hedge_ratio(share, index, *terms, since=days[9]) == D("0.375")
    assert hedge_ratio(share, {}, *terms) is None
