"""Three days of the tests' made-up market, which stop after Friday's close with something of every kind still open."""

from datetime import date

from django.core.management import call_command

from accounts.agents.grants import set_grant
from clearing.allocation.services import Part, allocate
from clearing.packages.services import act_on_package, create_package
from market.models import Instrument, Price
from tests.house import FRIDAY, THURSDAY, TUESDAY, House

NEXT_WEDNESDAY = date(2026, 7, 15)


def play():
    call_command("migrate", verbosity=0)
    house = House()
    _wednesday(house)
    house.go(THURSDAY, "10:00")
    _thursday(house)
    house.go(FRIDAY, "10:00")
    _friday(house)
    house.go(FRIDAY, "23:00")


def _wednesday(house):
    house.open(house.holder(), code="T0201")
    house.deposit("M01", 50_000_000)
    house.deposit("M02/T0102", 300, "ISA")
    allocated = house.trade("M01", "M03/T0101", 300, trade="ALLOCATED")
    allocate(actor=house.user("M01"), trade=allocated, side="buy", parts=[Part("T0102", 200), Part("C0001", 100)])
    house.trade("M03/T0101", "M01/T0102", 50, "2010", trade="NETTED")
    house.trade("M04/T0101", "M02/T0101", 100, "20000", symbol="ISA", trade="LATE")
    house.shortage("M02/T0101", 60, FRIDAY, symbol="ISA")
    future = Instrument.objects.create(
        symbol="USDF", kind="future", group="USD", multiplier=50_000, expiry=date(2026, 9, 9)
    )
    Price.objects.create(instrument=future, day=date(2026, 7, 7), close=4_000)
    house.trade("M01/P0101", "M02/P0101", 2, "4000", product="derivative", symbol="USDF", trade="FUTURE")
    _close(house, future_at=4_010)


def _thursday(house):
    house.repo(until=TUESDAY)
    house.deposit("M03/P1301", 2_000_000)
    house.loan("M03/P1301", "M02/P1301", 500, until=NEXT_WEDNESDAY)
    _close(house, future_at=4_005)


def _friday(house):
    set_grant(actor=None, account=house.account("M01/T0101"), agent=house.agent(), is_active=True)
    packaged = house.trade("M01/T0101", "M03/T0102", 400, trade="PACKAGED")
    package = create_package(actor=house.user("M01"), fraction_ids=[packaged.fractions.get(side="buy").pk])
    act_on_package(actor=house.user("M01"), package=package, action="transfer", agent=house.agent())
    act_on_package(actor=house.user("A01"), package=package, action="admit")
    _close(house, future_at=4_020)


def _close(house, future_at):
    for symbol, price in (("ECOPETROL", 2_000), ("ISA", 20_000), ("USDF", future_at)):
        house.close_at(symbol, price)
