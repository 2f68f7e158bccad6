"""Art. 1.7.2.10 as rules. Segments are `e` and `d`; X defaults; A is in both, and B only in `e`."""

from hypothesis import given
from hypothesis import strategies as st

from clearing.default import rules
from clearing.default.rules import Defaulter, Owed, SegmentFund

DEFAULTER = Defaulter("X", {"e": 100, "d": 10}, guarantees=30, letters={"B": 20}, contributions={"e": 40, "d": 5})
FUNDS = {
    "e": SegmentFund(50, {"A": 300, "B": 100}, {"A": 300, "B": 100}, {"A": 300, "B": 100}, general_fund=70),
    "d": SegmentFund(25, {"A": 60}, {"A": 60}, {"A": 60}),
}


def paid(losses, voluntary=None, equity=0):
    borne, uncovered = rules.waterfalls(losses, DEFAULTER, FUNDS, voluntary or {}, equity)
    return [(row.segment, row.layer, row.who, row.amount) for row in borne if row.amount], uncovered


def test_a_segments_loss_takes_all_of_the_defaulters_and_nothing_of_another_segments():
    rows, uncovered = paid({"e": 0, "d": 1_000}, voluntary={"A": 7, "B": 500}, equity=90)
    assert rows == [
        ("d", 1, "X", 10),
        ("d", 2, "X", 30),
        ("d", 2, "B", 20),  # as the issuer of a letter
        ("d", 3, "X", 5 + 40 + 100),  # its two contributions, and the margin that equities did not need
        ("d", 4, "", 25),
        ("d", 5, "A", 60),
        ("d", 6, "A", 60),
        ("d", 7, "A", 60),
        ("d", 8, "A", 7),
        ("d", 10, "", 90),
    ]
    assert uncovered == {"d": 493}


def test_what_serves_both_segments_is_shared_by_what_each_lacks():
    """After their own margin they lack 200 and 50. Each then has its own contribution, and its own fund."""
    rows, _uncovered = paid({"e": 300, "d": 60})
    assert [row[1:] for row in rows if row[0] == "e"] == [
        (1, "X", 100),
        (2, "X", 24),
        (2, "B", 16),
        (3, "X", 40),
        (4, "", 50),
        (5, "A", 53),
        (5, "B", 17),
    ]
    assert [row[3] for row in rows if row[0] == "d"] == [10, 6, 4, 5, 25, 10]


def test_the_defaulters_own_gain_in_one_segment_lessens_its_loss_in_another():
    assert rules.set_off({"e": -30, "d": 100}) == {"e": 0, "d": 70}
    assert rules.set_off({"e": -130, "d": 100}) == {"e": 0, "d": 0}


@given(st.integers(0, 2_000), st.integers(0, 2_000))
def test_every_peso_is_borne_once_and_others_pay_only_after_the_defaulter(equities, derivatives):
    losses = {"e": equities, "d": derivatives}
    rows, uncovered = paid(losses, equity=90)
    for segment, loss in losses.items():
        assert sum(row[3] for row in rows if row[0] == segment) + uncovered.get(segment, 0) == loss
    own = sum(row[3] for row in rows if row[2] == "X")
    assert own == 185 if any(row[1] > 3 for row in rows) else own <= 185


def test_recoveries_repay_contributions_before_the_fund_and_the_fund_before_the_house():
    owed = [
        Owed("e", 4, "", 50),
        Owed("e", 5, "A", 30),
        Owed("e", 5, "B", 10),
        Owed("e", 6, "A", 40),
        Owed("e", 7, "A", 20),
        Owed("e", 8, "B", 5),
        Owed("e", 10, "", 45),
    ]
    assert [each[1:] for each in rules.repayments(65, owed)] == [
        (8, "B", 5),
        (7, "A", 20),
        (5, "A", 15),
        (5, "B", 5),
        (6, "A", 20),
    ]
    assert [each[1:] for each in rules.repayments(160, owed)][-2:] == [(4, "", 50), (10, "", 5)]
    assert rules.repayments(30, [*owed, Owed("d", 5, "A", 100)])[-1] == Owed("d", 5, "A", 10)
