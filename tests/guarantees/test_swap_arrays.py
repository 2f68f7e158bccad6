"""The arrays agree with the exact rule, and both with QuantLib."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import swaps as benchmark
from benchmarks.quantlib_swaps import QuantLibBook
from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder, Stake, flows_of
from guarantees.swaps.profile import profile_of
from market.calendar import Calendar
from market.curves.history import Points
from market.rates.compounding import Fixings
from market.rates.discounting import ZeroCurve
from market.rates.schedule import add_months
from market.rates.swap import Closing, Holding, Terms

DAY, TOMORROW, CALENDAR = date(2026, 7, 10), date(2026, 7, 14), Calendar()
POINTS, RATES = [30, 365, 1_825, 3_650], ["0.08", "0.095", "0.11", "0.104"]
CURVE = Points(DAY, POINTS, [*map(float, RATES)])
FIXED = {day: Decimal(800 + day.toordinal() % 97) / 10_000 for day in CALENDAR.business_days(date(2023, 1, 2), DAY)}
FIXINGS = Fixings(FIXED, CALENDAR)
CLOSING = Closing(ZeroCurve(DAY, POINTS, [*map(Decimal, RATES)]), FIXINGS)


def swap(start, end, months):
    return Terms(DAY, 49 * 10**9, Decimal("0.0937"), start, end, months)


def exact(terms):
    return float(CLOSING.unit_value(terms).exact(terms.notional, terms.fixed_rate))


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.dates(date(2023, 1, 3), date(2027, 12, 31)),
            st.integers(1, 5_000) | st.sampled_from([28, 30, 31, 92, 365]),
            st.sampled_from([None, 1, 3, 12, 999]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_flows_by_date_are_worth_what_the_exact_rule_says(drawn):
    swaps = [swap(start, start + timedelta(days=days), months) for start, days, months in drawn]
    ladder = Ladder.of(flows_of([Stake(n, each.notional, each) for n, each in enumerate(swaps)], TOMORROW, FIXINGS), 4)
    values = ladder.amounts @ rules.Scenarios(DAY, CURVE, np.zeros((4, 1))).discounts(ladder.ordinals)
    assert list(values[: len(swaps)]) == pytest.approx([exact(each) for each in swaps], abs=0.01)


def test_quantlib_gives_the_same_values_and_losses():
    starts = [date(2025, 1, 31), date(2026, 4, 14), date(2026, 7, 10), date(2026, 7, 15), date(2027, 2, 27)]
    terms = [(start, add_months(start, months), step) for start in starts for months, step in ((18, None), (170, 3))]
    swaps = [swap(*each) for each in terms]
    stakes = [Stake(row, each.notional, each) for row, each in enumerate(swaps)]
    theirs = QuantLibBook(DAY, POINTS, FIXED)
    theirs.add(stakes)
    assert list(theirs.values(CURVE.rates)) == pytest.approx([exact(each) for each in swaps], abs=0.01)
    shifts = rules.shocks(POINTS, 0.02)
    ours = rules.Scenarios(DAY, CURVE, shifts).losses(Ladder.of(flows_of(stakes, TOMORROW, FIXINGS), len(stakes)))
    assert ours == pytest.approx(theirs.losses(CURVE.rates, shifts), abs=0.01)


def test_the_benchmark_runs_and_agrees_with_quantlib():
    benchmark.main(["--swaps", "40", "--accounts", "4", "--scenarios", "30"], standalone_mode=False)


@pytest.mark.parametrize(("scenarios", "rank"), [(2_520, 13), (250, 2), (400, 2), (401, 3), (1, 1)])
def test_the_margin_is_the_worst_loss_of_that_rank_and_never_negative(scenarios, rank):
    assert rules.rank_of(scenarios, Decimal("0.995")) == rank
    assert rules.value_at_risk(np.arange(scenarios) + 0.5, rank) == scenarios - rank + 1
    assert rules.value_at_risk(-np.arange(scenarios) - 1.0, rank) == 0


def test_the_worst_dates_are_named_though_old_curves_have_other_points():
    days = [DAY - timedelta(days=back) for back in range(11, -1, -1)]
    history = [Points(day, [100, 800], [0.1, 0.1]) for day in days[:-1]] + [Points(DAY, [365], [0.1])]
    history[6] = Points(days[6], [7], [0.21])
    scenarios, moves = rules.historical(DAY, history, 5)
    profile = profile_of(Ladder(np.array([DAY.toordinal() + 365]), np.array([[1_331e6]])), scenarios, moves, 1)
    assert profile.worst[0] == (1, days[1], days[6], 1_210_000_000 - 1_100_000_000)
    assert sum(each.scenarios for each in profile.distribution) == 7
    assert profile.sensitivities == [(365, round(1_331e6 / 1.1001 - 1_210e6))]


@given(st.integers(-(10**12), 10**12), st.lists(st.integers(1, 10**12), min_size=1, max_size=5))
def test_the_parts_of_a_side_get_exactly_the_whole(amount, parts):
    whole = sum(parts)
    shares = [Holding(-1, part, sum(parts[:place]), whole).share(amount) for place, part in enumerate(parts)]
    assert sum(shares) == -amount
    assert all(abs(share * whole + amount * part) < whole for share, part in zip(shares, parts, strict=True))
