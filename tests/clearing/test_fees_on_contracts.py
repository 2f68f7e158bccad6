"""Every figure is from the table of art. 1.10.1.1."""

from datetime import date, timedelta
from decimal import Decimal

from clearing.extensions.services import decide_extension, request_extension
from clearing.fees import rules
from clearing.fees.tariff import Tariff
from core import clock
from guarantees.basis import Basis
from market import shipped
from market.models import Instrument, Parameter
from market.sessions import Session
from market.splits import Split
from tests.clearing.test_contracts import NDF, SHARE_FUTURE, clients, give, move
from tests.clearing.test_derivatives import deal, listed
from tests.clearing.test_fees_and_interest import fees
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, moment

JUNE_END = date(2026, 6, 30)


def test_the_fee_of_each_family(house):
    Instrument.objects.create(symbol="COLCAP", kind="index")
    house.close_at("COLCAP", 1_400, JUNE_END)
    house.close_at("ECOPETROL", 2_400, JUNE_END)
    power = listed("POWER", group="ELM-01", multiplier=360_000)
    for day, price in ((date(2026, 6, 1), 999), (date(2026, 6, 1), 200), (JUNE_END, 300)):
        house.close_at("POWER", price, day)
    in_half_a_year = WEDNESDAY + timedelta(days=182)
    expected = {
        listed("USD"): 1_800,
        listed("OPT", kind="call", strike=4_000): 1_800,
        listed("MINI", multiplier=5_000): 180,
        listed("NDF", **NDF): Decimal("0.072"),
        listed("TES", group="TES-H3:TES2029"): 2_500,
        listed("TES28", group="TES-H2:TFIT16280428"): 2_300,
        listed("ECOF", **SHARE_FUTURE): 1_000 * 2_400 * Decimal("0.000125"),
        listed("ISAF", group="ISA", multiplier=1_000): 1_000 * 20_000 * Decimal("0.000125"),  # no close in June
        listed("IDX", group="COLCAP", multiplier=25_000): 25_000 * 1_400 * Decimal("0.0001"),
        power: 250 * 360_000 * 200 // 10**6,
        listed("OISF", group="OIS-FUT-6M", expiry=in_half_a_year): 6_250,
        listed("OIS", kind="forward", group="OIS-IBR-6M", multiplier=5 * 10**8, expiry=in_half_a_year): 16_800 // 2,
    }
    tariff = Tariff(Basis(WEDNESDAY))
    assert {each: tariff.for_clearing(Instrument.objects.get(pk=each.pk), 0) for each in expected} == expected


def test_a_split_doubles_a_contracts_size_and_not_its_fee(house):
    house.close_at("ECOPETROL", 2_400, JUNE_END)
    for symbol, share in house.shares.items():
        Split.objects.create(instrument=share, day=WEDNESDAY, new_shares=2, old_shares=1)
        listed(f"{symbol}-F", group=symbol, multiplier=2_000)
    tariff = Tariff(Basis(WEDNESDAY))
    assert [tariff.usual(each) for each in Instrument.objects.filter(kind="future")] == [300, 2_500]


def test_last_months_volume_of_the_whole_structure_lowers_the_dollar_fee(house):
    future = listed("USDF")
    deal(house, "USDF", 1_000, seller="M03/P0101")
    deal(house, "USDF", 1_001, buyer="M04/P0101", seller="M02/P0101")  # 2,001 × 1.5 is above 3,000
    tariff = Tariff(Basis(date(2026, 8, 3)))
    future.refresh_from_db()
    assert [tariff.for_clearing(future, house.members[code].pk) for code in ("M01", "M02")] == [1_650, 1_800]
    assert tariff.usual(future) == 1_800


def test_installing_the_tariff_keeps_the_fees_that_operators_set(house):
    listed("USDF")
    listed("SET")
    house.set("fee_contract", 700, "SET")
    house.set("fee_dollar", 2_000)
    before = Parameter.objects.count()
    shipped.install()
    assert Parameter.objects.count() == before
    deal(house, "USDF", 2)
    deal(house, "SET", 1)
    house.go(WEDNESDAY, "20:00")
    assert fees("M02") == {"derivatives": 2 * 2_000 + 700}


def test_the_residual_account_delivery_and_late_moves_cost_multiples(house):
    listed("USDF")
    listed("ECOF", expiry=FRIDAY, **SHARE_FUTURE)  # 1,000 × 2,000 × 0.0125% = 250
    clients(house, "M01/V0101", "M01/V0102", "M03/V0101")
    left = deal(house, "USDF", 10, buyer="M01/")
    deal(house, "ECOF", 5, "2000")
    deal(house, "ECOF", 1, "2000", buyer="M02/P0101", seller="M01/P0101")
    house.close_at("ECOF", 2_000)
    house.go(THURSDAY, "10:00")
    assert fees("M01") == {"derivatives": 10 * 1_800 + 6 * 250, "residual": 10 * 900, "delivery": 4 * 625}
    move(house, left, V0101=3, V0102=2, R0100=5)
    give(house, left, "M01/V0101", "M03/V0101")  # free, since it was traded on the previous business day
    house.go(FRIDAY, "10:00")
    assert (fees("M01")["transfer"], fees("M03")) == (5 * 2_700, {})
    give(house, left, "M01/V0102", "M03/V0101")
    house.go(FRIDAY, "20:00")
    assert (fees("M01")["transfer"], fees("M03")) == (5 * 2_700, {"transfer": 2 * 2_700})


def test_deposits_and_releases_extended_together_are_charged_once_an_hour(house):
    def extend(session):
        asked = request_extension(actor=house.user("M01"), session=session, reason="The bank is late")
        decide_extension(actor=None, extension=asked, approve=True)
        return fees("M01")["extension"] // 1_750_905

    with clock.held_at(moment(WEDNESDAY, "17:00")):
        sessions = (Session.DEPOSITS, Session.RELEASES, Session.RELEASES, Session.DEPOSITS, Session.REPO_SETTLEMENT)
        assert [extend(each) for each in sessions] == [2, 2, 4, 4, 6]


def test_each_hour_begun_of_cash_settlement_has_its_fee():
    by_hour = [403_000, 1_206_000, 2_812_000]
    assert sum(rules.hourly_fees(by_hour, rules.hours_begun(61))) == 1_609_000
    assert rules.hourly_fees(by_hour, 4)[2:] == [2_812_000, 2_812_000]
