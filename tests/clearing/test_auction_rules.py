"""Art. 5.8.3.5, on figures worked by hand."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from clearing.default.auctions import rules
from clearing.default.auctions.rules import Levels, LotRisk, Offer

LOTS = [LotRisk(60, {"A": 5, "B": 9}), LotRisk(40, {"A": 5})]
LEVELS = Levels(1_000, 100, {"A": 300, "B": 200})


def paid(sharing):
    return {who: sharing.paid_by(who) for who in "AB"}


def test_resources_are_assigned_by_the_lots_risk_and_by_each_members_own():
    assert rules.assign(LEVELS, LOTS) == [Levels(600, 60, {"A": 150, "B": 200}), Levels(400, 40, {"A": 150, "B": 0})]
    assert [lot.third for lot in rules.assign(Levels(0, 0, {"C": 50}), LOTS)] == [{"C": 30}, {"C": 20}]


def test_a_lot_passes_on_what_it_does_not_need_and_the_rest_falls_on_the_other_lots_contributions():
    sharing = rules.share_losses(LEVELS, LOTS, [1_210, 100])
    assert [(lot.first, lot.second) for lot in sharing.lots] == [(600 + 300, 60 + 40), (100, 0)]
    assert paid(sharing) == {"A": 90, "B": 120}


def test_a_lots_gain_counts_as_level_one():
    sharing = rules.share_losses(LEVELS, LOTS, [1_210, -140])
    assert (sharing.lots[0].first, sharing.lots[0].second, paid(sharing)) == (1_140, 70, {"A": 0, "B": 0})


def test_what_is_left_of_level_three_is_assigned_again_and_then_pooled():
    again = rules.share_losses(LEVELS, LOTS, [1_400, 100])  # lot 1 lacks 50 after its 350, and only A has more
    assert (again.lots[0].third, again.pooled) == ({"A": 200, "B": 200}, {"A": 0, "B": 0})
    pooled = rules.share_losses(LEVELS, LOTS, [0, 1_450])  # A gives all its 300, and B holds nothing like lot 2
    assert (pooled.lots[1].third, pooled.pooled) == ({"A": 300, "B": 0}, {"A": 0, "B": 50})


amounts = st.integers(0, 1_000)


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3), st.integers(0, 3), st.integers(-500, 2_000)), min_size=1),
    st.tuples(amounts, amounts, amounts, amounts),
)
def test_no_level_is_touched_before_the_one_above_it_is_spent(lots, resources):
    first, second, a, b = resources
    risks = [LotRisk(risk, {"A": of_a, "B": of_b}) for risk, of_a, of_b, _loss in lots]
    losses = [loss for *_risks, loss in lots]
    sharing = rules.share_losses(Levels(first, second, {"A": a, "B": b}), risks, losses)
    assert sum(lot.second for lot in sharing.lots) == min(second, max(0, sum(losses) - first))
    assert sum(paid(sharing).values()) == min(a + b, max(0, sum(losses) - first - second))
    assert 0 <= sharing.paid_by("A") <= a and 0 <= sharing.paid_by("B") <= b


def test_the_best_bids_win_at_their_own_prices_and_the_last_is_cut():
    won = rules.winners(10, [Offer("C", -8, 5), Offer("A", -5, 4), Offer("B", -6, 4)])
    assert [(each.who, each.units) for each in won] == [("A", 4), ("B", 4), ("C", 2)]
    assert sum(each.price * each.units for each in won) == -60


def test_the_earlier_of_equal_bids_wins_and_too_few_bids_win_nothing():
    assert rules.winners(1, [Offer("B", 7, 1), Offer("A", 7, 1), Offer("C", 6, 1)]) == [Offer("B", 7, 1)]
    assert rules.winners(10, [Offer("A", -5, 4), Offer("B", -6, 5)]) == []


def test_minimum_units_follow_risk_times_the_coefficient():
    risks = {"A": 50, "B": 49, "C": 1, "D": 0}
    assert rules.minimum_units(10, Decimal("1.2"), risks) == {"A": 6, "B": 6, "C": 1, "D": 1}
    assert rules.minimum_units(10, Decimal(3), {"A": 9, "B": 1}) == {"A": 10, "B": 3}
    assert rules.minimum_units(10, Decimal("1.2"), {"A": 0, "B": 0}) == {"A": 6, "B": 6}


def test_an_account_keeps_its_own_value_and_bears_the_discount_by_its_risk():
    assert rules.account_losses(-100, values=[50, -110], risks=[3, 1]) == [-20, 120]


def test_single_contracts_go_round_the_winners():
    shares = rules.WholeShares([5, 3, 2])
    assert [sum(column) for column in zip(*(shares.of(1) for _contract in range(10)), strict=True)] == [5, 3, 2]
