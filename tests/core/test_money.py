from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from core import formats
from core.money import round_pesos, share_out


@pytest.mark.parametrize(
    ("amount", "pesos"), [("0.5", 1), ("2.5", 3), ("8869.50", 8870), ("2.499999", 2), ("-2.5", -3)]
)
def test_halves_round_up(amount, pesos):
    assert round_pesos(Decimal(amount)) == pesos


def test_the_largest_remainders_get_the_spare_pesos():
    assert share_out(100, [1, 1, 1]) == [34, 33, 33]
    assert share_out(10, [1, 2, 4]) == [1, 3, 6]  # 1.43, 2.86, 5.71


@given(st.integers(0, 10**15), st.lists(st.integers(1, 10**9), min_size=1, max_size=12))
def test_shares_add_up_and_stay_within_a_peso(total, weights):
    shares = share_out(total, weights)
    assert sum(shares) == total
    assert all(
        abs(each * sum(weights) - total * weight) < sum(weights) for each, weight in zip(shares, weights, strict=True)
    )


@pytest.mark.parametrize(
    ("language", "amount", "price"), [("es", "-$ 1.234.567", "$ 2.956,50"), ("en", "-$ 1,234,567", "$ 2,956.50")]
)
def test_figures_follow_the_language(language, amount, price):
    with translation.override(language):
        assert formats.pesos(-1_234_567).replace("\xa0", " ") == amount
        assert formats.price(Decimal("2956.500000")).replace("\xa0", " ") == price
