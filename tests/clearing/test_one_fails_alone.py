"""A split, or one repo's step, that cannot be done holds back only its own share or trade."""

from clearing.corporate import services as corporate
from clearing.corporate.models import CorporateAction
from clearing.gross import settlement
from clearing.models import Leg
from core import ledger
from core.models import Incident
from portal.timetable.runner import run_due
from portal.verify.report import verify_books
from tests.clearing.test_settlement_by_unit import fail_when
from tests.house import FRIDAY


def open_incidents(*scopes):
    return sorted(Incident.objects.open().filter(scope__in=scopes).values_list("scope", "code"))


def test_a_split_that_cannot_be_applied_holds_only_its_own_share(house, monkeypatch):
    house.trade("M01/T0101", "M02/T0101")
    house.trade("M03/T0101", "M02/T0101", 100, "20000", symbol="ISA")
    CorporateAction.objects.create(instrument=house.shares["ISA"], kind="split", due_on=FRIDAY, ex_date=FRIDAY, rate=2)
    with monkeypatch.context() as fault:
        fail_when(fault, corporate, "apply_split", lambda *_terms: True)
        house.go(FRIDAY, "12:40")
        assert open_incidents("corporate_actions", "cash_settlement") == [
            ("cash_settlement", "split_pending"),
            ("corporate_actions", "unexpected"),
        ]
        in_new_shares = house.trade("M03/T0102", "M02/T0102", 10, "10000", symbol="ISA")
    house.go(FRIDAY, "18:00")
    assert ledger.balances("securities:M01:T0101") == {"ECOPETROL": 100}
    assert ledger.balances("securities:M03:T0101") == {"ISA": 200}
    assert {each.quantity for each in in_new_shares.fractions.filter(closed_by=None)} == {10}
    assert not open_incidents("corporate_actions", "cash_settlement") and not verify_books().failed


def test_a_leg_that_cannot_be_sent_waits_alone(house, monkeypatch):
    faulty, sound = house.repo(), house.repo(seller="M03/P1301")
    with monkeypatch.context() as fault:
        fail_when(fault, settlement, "_movements", lambda leg, *_rest: leg.trade_id == faulty.pk)
        assert run_due()
        assert Leg.objects.get(status="settled").trade == sound
        incident = Incident.objects.open().get()
        assert (incident.amount, incident.path) == (1_500_000, faulty.path)
    assert run_due() and not Incident.objects.open().exists()
    assert Leg.objects.filter(status="settled").count() == 2
