import pytest

from tests.bonds.market import open_fixed_income


@pytest.fixture
def house(house):
    return open_fixed_income(house)
