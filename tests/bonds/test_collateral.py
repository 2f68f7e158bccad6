from datetime import date

from clearing.bonds.maturities import release_maturing_bonds
from guarantees import exposures
from guarantees.models import AccountClose, Exposure, Holding
from tests.bonds.market import BILLION, SHORT, charges, list_bond, simultanea
from tests.bonds.test_life_cycle import assert_books_hold
from tests.house import THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused

MATURING = "TFIT01140726"  # on Tuesday, after a holiday, so it goes back on Thursday


def test_a_pledged_bond_counts_dirty_and_a_share_counts_for_nothing(house):
    house.set("haircut", "0.1", SHORT)
    house.deposit("M01/B0101", BILLION, SHORT)
    house.deposit("M01/B0101", 1_000, "ECOPETROL")
    exposures.refresh()
    assert Exposure.objects.get(account=house.account("M01/B0101")).collateral == 896_580_000  # (96 + 3.62) × 0.9


def test_it_earns_its_coupon_and_is_replaced_by_cash_before_it_matures(house):
    list_bond(house, MATURING, "0.05", TUESDAY, "H1", 100)
    list_bond(house, "TFIT05090729", "0.1", date(2029, 7, 9), "H3", 90)
    pledged = house.deposit("M01/P0301", BILLION, MATURING)
    house.deposit("M03/B0101", 2_000_000, "TFIT05090729")
    simultanea(house)
    house.go(THURSDAY, "08:30")
    assert charges("collateral_coupon") == [(WEDNESDAY, "M03/B0101", 200_000)]
    assert net_flow("issuer") == -200_000
    close = AccountClose.objects.get(account=pledged.account)
    assert close.required > close.collateral == 0
    assert Holding.objects.get(account=pledged.account, instrument=None).quantity == close.required
    assert (fresh(pledged).quantity, net_flow("securities:M01:P0301", MATURING)) == (0, 0)
    with refused("maturing_bond"):
        house.deposit("M01/P0301", BILLION, MATURING)
    assert_books_hold()


def test_one_that_cannot_go_back_is_redeemed_into_cash_collateral(house, monkeypatch):
    bond = list_bond(house, MATURING, "0.05", TUESDAY, "H1", 100)
    pledged = house.deposit("M02/B0101", BILLION, MATURING)
    monkeypatch.setattr("guarantees.requests.excess.HOLDS", [lambda member: "In default"])
    type(bond).objects.filter(pk=bond.pk).update(maturity=THURSDAY)
    release_maturing_bonds(WEDNESDAY)
    assert (fresh(pledged).quantity, fresh(pledged).leaving) == (BILLION, 0)
    house.go(THURSDAY, "08:30")
    assert charges("collateral_coupon") == [(WEDNESDAY, "M02/B0101", 50_000_000)]
    held = Holding.objects.filter(account=pledged.account).values_list("instrument", "quantity")
    assert dict(held) == {bond.pk: 0, None: BILLION}
    assert_books_hold()
