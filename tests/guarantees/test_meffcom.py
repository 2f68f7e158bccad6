"""MEFFCOM2 (art. 2.5.1.3): worked examples, and the engine against a plain exact implementation."""

import math
import random
from datetime import date, timedelta
from decimal import Decimal as D
from itertools import product
from statistics import NormalDist

import pytest
from blackscholes import BlackScholesCall, BlackScholesPut

from guarantees.derivatives import pricing
from guarantees.derivatives.arrays import margins
from guarantees.derivatives.rules import (
    Contract,
    Group,
    GroupOffset,
    Market,
    MissingPrice,
    explain_margin,
    spread_order,
)
from tests.guarantees import meffcom_reference as reference

DAY = date(2026, 7, 15)
POLYNOMIAL_ERROR = 1.2e-5
TEN_PERCENT = Group(D("0.1"), D("1.2"), D(5), D("0.5"), None)


def future(days, close, group="A", size=10, kind="future"):
    return Contract(kind, group, D(size), DAY + timedelta(days), None, close and D(close), None)


def option(kind, days, strike, volatility="0.3", group="A", size=10):
    return Contract(kind, group, D(size), DAY + timedelta(days), D(strike), None, volatility and D(volatility))


def market_of(offsets=(), group=TEN_PERCENT, **contracts):
    return Market(DAY, D("0.09"), contracts, {each.group: group for each in contracts.values()}, offsets)


def explained(market, **positions):
    """By the exact rule, having checked that the arrays say the same."""
    explanation = explain_margin(market, positions)
    assert margins(market, ["x"] * len(positions), [*positions], [*positions.values()]) == {"x": explanation.required}
    return explanation


@pytest.mark.parametrize(("quantity", "worst"), [(3, 0), (-3, 10)])
def test_a_future_costs_its_whole_fluctuation_in_the_first_worst_column(quantity, worst):
    [group] = explained(market_of(f=future(30, 1000)), f=quantity).groups
    assert (group.margin, group.worst, len(group.columns)) == (3 * 10 * 100, worst, 22)


def test_half_a_peso_rounds_up():
    assert explained(market_of(f=future(30, "1005", size=1)), f=1).required == 101


def test_just_under_half_a_peso_rounds_down_although_floats_cannot_see_it():
    assert explained(market_of(f=future(30, "10000000000004.99999", size=1)), f=1).required == 10**12


def test_expiries_pair_in_the_order_of_the_article():
    assert [(far + 1, near + 1) for far, near in spread_order(4)] == [(4, 3), (3, 2), (2, 1), (4, 2), (3, 1), (4, 1)]


@pytest.mark.parametrize(("later", "per_delta"), [(1002, 5), (1020, 20)])
def test_a_time_spread_costs_the_price_gap_or_the_minimum(later, per_delta):
    [group] = explained(market_of(a=future(30, 1000), b=future(120, later)), a=3, b=-2).groups
    assert (group.spreads, group.spread_cost) == (20, 20 * per_delta * D("1.2"))
    assert group.margin == 3000 - 2 * later + group.spread_cost


def test_only_the_expiries_held_count_as_neighbours():
    market = market_of(
        a=future(30, 1000), b=future(60, 1010), c=future(90, 1020), d=future(120, 1100), e=future(150, 1)
    )
    # Of the three held, d/b comes before b/a, although a and b are closer on the calendar.
    assert explained(market, a=1, b=-1, c=0, d=1).groups[0].spread_cost == 10 * 90 * D("1.2")


def test_offsets_use_up_deltas_in_order_of_priority():
    offsets = [GroupOffset("A", "B", D(2), D(1), D("0.5")), GroupOffset("A", "C", D(1), D(1), D("0.8"))]
    market = market_of(offsets, a=future(30, 1000), b=future(30, 2000, "B"), c=future(30, 500, "C"))
    explanation = explained(market, a=10, b=-3, c=-9)
    assert explanation.offsets == (("A", "B", 30, 3000, 3000), ("A", "C", 40, 3200, 1600))
    assert explanation.required == 10_000 + 6_000 + 4_500 - 10_800
    assert not explained(market, a=10, b=3).offsets


def test_the_delta_on_offer_is_capped_by_the_loss():
    market = market_of(group=TEN_PERCENT._replace(underlying_price=D(3000)), a=future(30, 1000))
    assert explained(market, a=-1).groups[0].delta == D("-3.33")


def test_a_cap_on_the_edge_of_a_cent_rounds_up_in_both_engines():
    offsets = [GroupOffset("A", "B", D(1), D(1), D(1))]
    group = TEN_PERCENT._replace(underlying_price=D(20_000))
    market = market_of(offsets, group, a=future(30, 2010), b=future(30, 20_000, "B"))
    assert explained(market, a=1, b=-1).groups[0].delta == D("1.01")


def test_bought_options_need_no_margin_and_lower_that_of_other_groups():
    market = market_of(a=future(30, 1000), c=option("call", 30, 500), b=future(30, 9000, "B"))
    alone = explained(market, c=1)
    assert alone.required == 0 > alone.total
    assert explained(market, c=1, b=1).total == 9000 + alone.total


def test_rises_and_adjustments():
    market = market_of(a=future(30, 1000, kind="forward"))
    assert explain_margin(market, {"a": 1}, {"A": D("0.28")}, D(-80)).required == 1200
    rises, adjustments = {1: {"A": D("0.28")}}, {1: D(-80), 2: D(-5000), 3: D(70)}
    assert margins(market, [1, 2], ["a", "a"], [1, 1], rises, adjustments) == {1: 1200, 2: 0, 3: 70}


def test_repeated_rows_net_and_a_closed_position_needs_no_price():
    market = market_of(a=future(30, 1000), b=future(60, None))
    assert margins(market, [1, 2, 1, 2, 1], ["a", "b", "a", "b", "a"], [5, 1, -3, -1, 1]) == {1: 3000, 2: 0}
    assert margins(market, [], [], []) == {}
    with pytest.raises(ValueError, match="equally long"):
        margins(market, [1], ["a"], [])


@pytest.mark.parametrize(
    ("contracts", "cause"),
    [
        ({"x": future(30, None)}, "closing price"),
        ({"x": future(30, "0")}, "closing price"),
        ({"x": option("put", 30, 900, None), "f": future(30, 1000)}, "volatility"),
        ({"x": option("put", 30, 900)}, "underlying price"),
    ],
)
def test_what_cannot_be_valued_is_named(contracts, cause):
    market = market_of(**contracts)
    for compute in (lambda: explain_margin(market, {"x": 1}), lambda: margins(market, [1], ["x"], [1])):
        with pytest.raises(MissingPrice, match=f"Contract x has no {cause}"):
            compute()


def test_a_moved_market_moves_only_the_named_groups():
    market = market_of(a=future(30, 1000), c=option("call", 0, 900), b=future(30, 1000, "B"))
    moved = market.moved({"A": D("0.2")}, {"B": D("0.3")})
    assert [moved.value(key) for key in "acb"] == [1200, 300, 1000]
    assert (explained(moved, b=1).required, market.value("a")) == (3000, 1000)
    assert market.moved({}, volatilities={"A": D(1)}).contracts["c"].volatility == D("0.6")


def test_an_expired_future_does_not_stand_for_the_underlying():
    assert market_of(old=future(-1, 5), a=future(30, 1000), p=option("put", 0, 1100)).value("p") == 100


def test_a_scenario_that_wipes_out_the_price_leaves_a_put_its_discounted_strike():
    market = market_of(group=TEN_PERCENT._replace(fluctuation=D("1.1")), a=future(30, 1000), p=option("put", 360, 1000))
    assert explained(market, p=-1).required == round(10_000 * math.exp(-0.09))


def test_the_polynomial_is_within_its_error():
    assert max(abs(pricing.normal(x / 100) - NormalDist().cdf(x / 100)) for x in range(-800, 801)) < POLYNOMIAL_ERROR


def test_options_agree_with_an_independent_library():
    for strike, days, volatility in product((2000, 3900, 4000, 6000), (1, 90, 365, 366, 900), (0.05, 0.3, 1.2)):
        years = days / (365 if days > 365 else 360)
        for call, model in ((True, BlackScholesCall), (False, BlackScholesPut)):
            theirs = model(S=4000, K=strike, T=years, r=0.09, sigma=volatility)
            value, delta = pricing.value_and_delta(call, 4000, strike, days, 0.09, volatility)
            assert value == pytest.approx(theirs.price(), abs=(4000 + strike) * POLYNOMIAL_ERROR)
            assert delta == pytest.approx(theirs.delta() * math.exp(-0.09 * years), abs=POLYNOMIAL_ERROR)


def random_market(chance):
    contracts, groups = {}, {}
    for code in "ABCD":
        price, size = D(chance.randrange(9_000, 900_000)) / 100, chance.choice((1_000, 50_000))
        terms = D(chance.randrange(5, 240)) / 1000, D("0.65"), round(price / 90, 2), D(chance.randrange(80)) / 100
        groups[code] = Group(*terms, chance.choice((price, None)))
        for number, days in enumerate(chance.sample(range(1, 700), 6)):
            if number < 5:  # the last expiry has no future
                contracts[code, days] = future(days, round(price * chance.randrange(950, 1100) / 1000, 2), code, size)
            if code in "AB":
                strike, volatility = round(price * chance.randrange(70, 130) / 100), D(chance.randrange(8, 60)) / 100
                contracts[code, days, "o"] = option(
                    chance.choice(("call", "put")), days, strike, volatility, code, size
                )
    pairs = chance.sample(["AB", "AC", "DA", "BC", "CD"], 5)
    offsets = [GroupOffset(*pair, D(100), D(chance.randrange(6, 140)), D("0.6")) for pair in pairs]
    return Market(DAY, D("0.0875"), contracts, groups, offsets)


@pytest.mark.parametrize("seed", range(5))
def test_both_engines_agree_with_the_plain_implementation_to_the_peso(seed):
    chance = random.Random(seed)
    market = random_market(chance)
    keys = list(market.contracts)
    books = [
        {key: chance.randint(-60, 60) for key in chance.sample(keys, chance.choice((1, 2, 3, 6, 12, 25)))}
        for _ in range(60)
    ]
    rises = {account: {"A": D("0.52"), "C": D("0.14")} for account in range(0, 60, 10)}
    adjustments = {account: D(chance.randint(-(10**9), 10**9)) / 100 for account in range(0, 60, 4)}
    rows = [(account, *position) for account, book in enumerate(books) for position in book.items()]
    chance.shuffle(rows)
    fast = margins(market, *zip(*rows, strict=True), rises, adjustments)
    for account, book in enumerate(books):
        extras = rises.get(account, {}), adjustments.get(account, D(0))
        exact = explain_margin(market, book, *extras)
        assert fast[account] == exact.required == reference.required(market, book, *extras)
        assert sum(group.margin - group.credit for group in exact.groups) + extras[1] == exact.total
