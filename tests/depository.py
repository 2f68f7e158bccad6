"""Plays the far end of the depository's folder."""

from datetime import timedelta

from clearing.depository.answers import OpenOrder
from clearing.models import Overdue
from core import clock, transfers
from core.clock import SimulatedClock
from core.messages import Message
from core.models import Incident
from portal.timetable.simulation import advance_to
from portal.verify.report import verify_books
from tests.house import moment


def play(stand_in, day, hour):
    """To that time, with the stand-in answering. Where a job waits for nothing that will come, minutes pass."""
    target = moment(day, hour)
    while not advance_to(target):
        if not stand_in.take_turn() and not list(stand_in.root.glob("in/*.xml")):
            assert clock.now() < target, "A job is stuck"
            later = clock.now() + timedelta(minutes=10)
            SimulatedClock.objects.update(now=later, target=later)


def assert_books_agree():
    report = verify_books()
    assert not report.failed, "\n".join(report.lines())


def link_incidents():
    return Incident.objects.open().filter(scope__in=["depository", "holdings", "link"])


def overdue_instruction():
    """Of an order that no listener will hear of."""
    shares = transfers.Movement("example", 1, "ISA", "securities:M02:T0101", "securities:M01:T0101", 100)
    transfers.order("example", "example", [shares])
    OpenOrder(Message.objects.get(reference="example")).give_up()
    Message.objects.filter(reference__startswith="example").update(handled_at=clock.now())
    return Overdue.objects.get(order__reference="example")
