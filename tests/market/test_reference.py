from datetime import date, time
from decimal import Decimal

import pytest

from market import sessions
from market.calendar import Calendar
from market.instruments import latest_closes
from market.models import Closure, Instrument, Parameter, SessionHours
from market.parameters import Parameters
from market.services import add_closure, save_reference
from market.sessions import Session
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, moment, refused


@pytest.mark.parametrize(
    ("day", "two_days_later"),
    [
        (WEDNESDAY, FRIDAY),
        (THURSDAY, TUESDAY),  # the July holiday of 2026
        (date(2020, 3, 19), date(2020, 3, 24)),  # Saint Joseph, moved to Monday
        (date(2026, 3, 31), date(2026, 4, 6)),  # Holy Week
        (date(2026, 12, 29), date(2027, 1, 4)),  # the year-end closure
    ],
)
def test_business_days_are_the_exchanges(day, two_days_later):
    assert Calendar().add(day, 2) == two_days_later
    assert Calendar().add(two_days_later, -2) == day


def test_only_a_coming_day_can_be_closed(house):
    add_closure(actor=None, closure=Closure(day=FRIDAY, reason="Strike"))
    assert sessions.calendar().add(WEDNESDAY, 2) == TUESDAY
    with refused("day_has_begun"):
        add_closure(actor=house.user("operator"), closure=Closure(day=WEDNESDAY, reason="Late"))
    with refused("forbidden"):
        add_closure(actor=house.user("M01"), closure=Closure(day=THURSDAY, reason="Mine"))


def test_hours_and_parameters_apply_from_their_date(house):
    hours = SessionHours(session="cash_acceptance", effective_from=THURSDAY, opens=time(9), closes=time(13), source="x")
    save_reference(actor=None, row=hours)
    house.set("cash_settlement_days", 1, since=THURSDAY)
    assert [sessions.is_open(Session.CASH_ACCEPTANCE, moment(day, "14:00")) for day in (WEDNESDAY, THURSDAY)] == [
        True,
        False,
    ]
    assert [Parameters(day)["cash_settlement_days"] for day in (WEDNESDAY, THURSDAY)] == [2, 1]
    assert sessions.next_opening(Session.CASH_ACCEPTANCE, moment(FRIDAY, "14:00")) == moment(TUESDAY, "09:00")


def test_the_latest_close_is_used_and_a_later_row_corrects_it(house):
    house.close_at("ISA", 21_000, THURSDAY)
    house.close_at("ISA", 21_500, THURSDAY)
    assert [latest_closes(day)[house.shares["ISA"].pk].price for day in (WEDNESDAY, TUESDAY)] == [20_000, 21_500]


def test_bad_reference_data_is_refused(house):
    for row in (
        Instrument(symbol="BAD", isin="COC04PA00017"),
        Instrument(symbol="NOISIN"),
        Parameter(name="usury", effective_from=THURSDAY, value=Decimal(25), source="a percentage"),
        Parameter(name="fluctuation", effective_from=THURSDAY, value=Decimal("0.1"), source="of nothing"),
        SessionHours(session="close", effective_from=THURSDAY, opens=time(20), closes=time(19), source="backwards"),
    ):
        with refused("invalid"):
            save_reference(actor=None, row=row)
