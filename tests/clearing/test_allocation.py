import pytest

from accounts.models import Position
from clearing.allocation.services import Part, allocate
from clearing.models import Instruction
from portal.timetable.simulation import advance_to
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, at_once, holdings, moment, refused


def split(trade, actor=None, **parts):
    return allocate(actor=actor, trade=trade, side="buy", parts=[Part(*part) for part in parts.items()])


def test_fractions_share_the_amount_by_largest_remainder(house):
    trade = house.trade("M01", quantity=3, price="2956.50")  # 8,869.50 rounds to 8,870
    record = split(trade, house.user("M01"), T0102=1, T0101=1, C0001=1)
    assert record.type == "D"
    assert holdings(trade, "buy") == {"C0001": (1, 2_957), "T0101": (1, 2_957), "T0102": (1, 2_956)}
    assert holdings(trade, "sell") == {"T0101": (3, 8_870)}
    assert not Position.objects.filter(account__code="D0000").exists()


def test_allocating_in_steps_then_correcting(house):
    trade = house.trade("M01")
    assert split(trade, T0101=30).type == "D"
    assert holdings(trade, "buy") == {"T0101": (30, 60_000), "D0000": (70, 140_000)}
    assert split(trade, T0101=30) is None
    assert split(trade, T0101=30, T0102=70).type == "D"
    assert split(trade, C0001=30, T0102=70).type == "T"
    positions = Position.objects.filter(account__member__code="M01")
    assert dict(positions.values_list("account__code", "bought")) == {"C0001": 30, "T0102": 70}


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        ({"T0102": 101}, "quantity_exceeded"),
        ({"T0102": 50}, "back_to_daily"),
        ({"ZZZZZ": 100}, "invalid_account"),
        ({"P1301": 100}, "invalid_account"),
        ({"R0000": 100}, "invalid_account"),
        ({"T0102": 100, "C0001": 0}, "invalid_fractions"),
        ({}, "invalid_fractions"),
    ],
)
def test_a_refused_correction_changes_nothing(house, parts, code):
    trade = house.trade()
    with refused(code):
        split(trade, **parts)
    assert holdings(trade, "buy") == {"T0101": (100, 200_000)}


@pytest.mark.parametrize("who", ["M01", "M02"])
def test_neither_the_clearing_member_nor_the_counterparty_allocates_for_a_member(house, who):
    with refused("forbidden"):
        split(house.trade("M04"), house.user(who), T0101=100)


@pytest.mark.parametrize(
    ("day", "hour", "code"),
    [
        (WEDNESDAY, "18:04:59", None),
        (WEDNESDAY, "18:05", "outside_session"),
        (THURSDAY, "07:59", "outside_session"),
        (THURSDAY, "15:00", None),
        (FRIDAY, "11:59:59", None),
        (FRIDAY, "12:00", "too_late"),
    ],
)
def test_windows(house, day, hour, code):
    trade = house.trade("M01")
    house.go(day, hour)
    if code:
        with refused(code):
            split(trade, T0101=100)
    else:
        assert split(trade, T0101=100).type == "D"


def test_allocation_racing_netting_is_either_netted_or_refused(live_house):
    trade = live_house.trade("M01")
    live_house.go(FRIDAY, "11:59:59")
    result, _ = at_once(lambda: split(trade, T0101=100), lambda: advance_to(moment(FRIDAY, "12:00")))
    account = "R0000" if isinstance(result, Exception) else "T0101"
    assert list(holdings(trade, "buy")) == [account]
    assert Instruction.objects.get(member__code="M01").account.code == account
