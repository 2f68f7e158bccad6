"""What the frame and the forms offer to each role."""

from decimal import Decimal

import pytest

from core.approvals.arguments import describe
from market.sessions import Session


@pytest.mark.parametrize(
    ("who", "address", "unfolded", "current"),
    [
        ("M01", "/", [], "Home"),
        ("M01", "/late-cash/", ["Settlement"], "Delays"),
        ("M01", "/guarantees/margin/closes/", ["Margin and risk"], "Margin"),
        ("exchange", "/trades/", ["Clearing", "Settlement", "Swaps", "Margin and risk", "Settings"], "Trades"),
    ],
)
def test_a_long_menu_unfolds_only_the_current_group(house, who, address, unfolded, current):
    menu = house.browser(who).get(address).context["chrome"].menu
    assert [group.title for group in menu if group.title and group.is_open] == unfolded
    assert [link.label for group in menu for link in group.links if link.is_current] == [current]
    assert [link.label for _title, links in menu for link in links if link.is_current] == [current]


def test_only_a_clearing_member_is_offered_to_extend_settlement(house):
    option = f'value="{Session.CASH_SETTLEMENT.value}"'
    assert option in house.browser("M01").get("/extensions/new/").text
    assert option not in house.browser("M04").get("/extensions/new/").text


def test_an_approver_can_tell_a_price_from_a_contribution():
    assert dict(describe({"prices": {"ISA": Decimal(24_000)}, "voluntary": {"M01": 5_000}}, None)) == {
        "Price · ISA": "24,000",
        "Voluntary contributions · M01": "5,000",
    }
