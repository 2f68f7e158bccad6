"""The hours and parameters that a new database starts with. They apply from the beginning of time."""

from datetime import date, time
from decimal import Decimal

from market.definitions import DEFINITIONS
from market.parameters import Parameter
from market.sessions import Session, SessionHours

ALWAYS = date(1900, 1, 1)

HOURS = {
    Session.DAILY_SETTLEMENT: ("07:00", "08:30", "1.8.1.1(1)"),
    Session.LATE_DAILY_SETTLEMENT: ("08:30", "14:00", "1.8.1.1(1)"),
    Session.INVESTMENT: ("11:00", "12:15", "1.8.1.3"),
    Session.DEPOSITS: ("07:00", "19:00", "1.8.1.1(4)"),
    Session.RELEASES: ("08:30", "18:00", "1.8.1.1(4)"),
    Session.INVESTED_RELEASES: ("08:30", "11:00", "1.8.1.1(4)"),
    Session.ACCOUNT_CREATION: ("08:00", "18:00", "4.7.1.1(4)"),
    Session.CASH_ACCEPTANCE: ("08:00", "16:00", "4.7.1.1(3)"),
    Session.CASH_ALLOCATION: ("08:00", "18:05", "4.7.1.1(10, 14)"),
    Session.CASH_ALLOCATION_DUE: ("08:00", "12:00", "4.7.1.1(11, 15)"),
    Session.CASH_SETTLEMENT: ("12:00", "17:45", "4.7.1.1(18)"),
    Session.CLIENT_DELIVERY: ("12:30", "17:30", "4.7.1.1(18)"),
    Session.DELIVERY: ("13:00", "17:30", "4.7.1.1(18)"),
    Session.PAYMENT: ("13:30", "15:30", "4.7.1.1(18)"),
    Session.DISTRIBUTION: ("15:30", "17:45", "4.7.1.1(18)"),
    Session.PARTIAL: ("17:00", "17:30", "4.7.1.1(18)"),
    Session.LATE_DELIVERY: ("08:00", "17:45", "4.7.1.1(20)"),
    Session.BUY_IN: ("08:00", "17:00", "4.7.1.1(20, 22)"),
    Session.CASH_EARLY: ("08:00", "17:00", "4.7.1.1(19)"),
    Session.CASH_AGENTS: ("08:00", "18:15", "4.7.1.1(8)"),
    Session.CASH_AGENTS_DUE: ("08:00", "12:00", "4.7.1.1(9)"),
    Session.REPO_ACCEPTANCE: ("08:00", "18:00", "4.7.1.1(1)"),
    Session.MIML: ("08:00", "17:00", "4.7.1.1(5)"),
    Session.REPO_CORRECTION: ("08:00", "16:30", "4.7.1.1(12)"),
    Session.REPO_AGENTS: ("08:00", "16:45", "4.7.1.1(6)"),
    Session.REPO_SETTLEMENT: ("08:00", "18:00", "4.7.1.1(16)"),
    Session.REPO_RETURN: ("10:00", "15:00", "4.4.3.6"),
    Session.TTV_ACCEPTANCE: ("08:00", "19:00", "4.7.1.1(2)"),
    Session.TTV_CORRECTION: ("08:00", "18:30", "4.7.1.1(13)"),
    Session.TTV_AGENTS: ("08:00", "18:45", "4.7.1.1(7)"),
    Session.TTV_SETTLEMENT: ("08:00", "19:00", "4.7.1.1(17)"),
    Session.DERIVATIVES: ("08:00", "17:15", "2.6.1.1"),
    Session.FORWARDS: ("08:00", "16:30", "2.6.1.1"),
    Session.OIS_FORMATION: ("11:00", "13:30", "2.6.1.1"),
    Session.ELECTRICITY: ("08:45", "13:30", "2.6.1.1"),
    Session.SWAPS: ("08:00", "17:15", ""),
    Session.CLOSE: ("19:00", "22:00", "1.8.1.1(5)"),
}

MINIMUM_WAGES = {
    2020: 877_803,
    2021: 908_526,
    2022: 1_000_000,
    2023: 1_160_000,
    2024: 1_300_000,
    2025: 1_423_500,
    2026: 1_750_905,
}


def install() -> None:
    """Add whatever has no row yet, and leave the operators' rows alone."""
    sessions = set(SessionHours.objects.values_list("session", flat=True))
    SessionHours.objects.bulk_create(
        SessionHours(
            session=session,
            effective_from=ALWAYS,
            opens=time.fromisoformat(opens),
            closes=time.fromisoformat(closes),
            source=f"Art. {article}" if article else "Assumed",
        )
        for session, (opens, closes, article) in HOURS.items()
        if session not in sessions
    )
    shipped = [
        Parameter(name=name, effective_from=ALWAYS, value=Decimal(definition.shipped), source=definition.source)
        for name, definition in DEFINITIONS.items()
        if definition.shipped is not None
    ] + [
        Parameter(name="smmlv", effective_from=date(year, 1, 1), value=wage, source=f"SMMLV {year}")
        for year, wage in MINIMUM_WAGES.items()
    ]
    names = set(Parameter.objects.values_list("name", flat=True))
    Parameter.objects.bulk_create(parameter for parameter in shipped if parameter.name not in names)
