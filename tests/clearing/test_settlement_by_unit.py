"""A pool or payer that a stage cannot do is held alone, and catches up once it is mended."""

import pytest

from accounts.models import Position
from clearing.arrears import debts
from clearing.delays import pairing
from clearing.delivery import confirmations, orders
from clearing.models import Debt, Delay, Instruction, Occasion, Payment
from clearing.netting.rows import Row
from clearing.trades.models import Fraction
from clearing.trades.unsettled import unsettled
from core import ledger
from core.database import query
from core.models import Incident, JobRun
from portal.funding.schedule import schedule_of
from portal.timetable import runner
from portal.timetable.runner import run_due
from portal.timetable.simulation import advance_to
from portal.verify.report import verify_books
from tests.clearing.test_delays import held
from tests.house import FRIDAY, TUESDAY, moment, net_flow, trade_cash
from tests.portal.test_bad_days import tick_at

ISA_POOL = "ISA 2026-07-08 → 2026-07-10"


@pytest.fixture
def friday(house):
    """M01 pays 200,000 for ECOPETROL from M02, and M03 pays 2,000,000 for ISA from M02."""
    house.trade("M01/T0101", "M02/T0101")
    house.trade("M03/T0101", "M02/T0101", 100, "20000", symbol="ISA")
    house.user("M03")
    house.go(FRIDAY, "11:00")
    return house


def fail_when(patch, owner, name, is_faulty):
    usual = getattr(owner, name)

    def faulty(*args, **kwargs):
        if is_faulty(*args, **kwargs):
            raise ValueError("a made-up fault")
        return usual(*args, **kwargs)

    patch.setattr(owner, name, faulty)


def incidents():
    return {each.unit: (each.code, each.amount) for each in Incident.objects.open().filter(scope="cash_settlement")}


def shares(member):
    return ledger.balances(f"securities:{member}:T0101")


def assert_in_order():
    assert [each.title for each in verify_books().failed] == []
    assert not JobRun.objects.filter(state="failed").exists()


def assert_all_settled_and_nobody_blamed():
    assert (shares("M01"), shares("M03")) == ({"ECOPETROL": 100}, {"ISA": 100})
    assert [trade_cash(code) for code in ("M01", "M02", "M03")] == [-200_000, 2_200_000, -2_000_000]
    assert set(Instruction.objects.values_list("status", flat=True)) == {"settled"}
    assert not (incidents() or held() or Position.objects.exists() or Occasion.objects.exists())
    assert_in_order()


def unbalance_isa(by):
    query("UPDATE accounts_position SET bought = bought + %s WHERE buy_amount = 2000000", [by])


def test_an_unbalanced_pool_is_not_instructed_and_joins_its_session_if_mended_in_time(friday):
    unbalance_isa(1)
    friday.go(FRIDAY, "12:40")
    assert incidents() == {ISA_POOL: ("unbalanced_pool", 2_000_000)}
    assert dict(Payment.objects.values_list("member__code", "amount")) == {"M01": -200_000, "M02": 200_000}
    assert "The clearing house is holding the settlement of ISA traded on 2026-07-08." in friday.inbox("M03")
    assert friday.browser("operator").get(Incident.objects.get(unit=ISA_POOL).path).status_code == 200
    friday.user("M02")
    unbalance_isa(-1)
    friday.go(FRIDAY, "15:30")
    assert_all_settled_and_nobody_blamed()
    assert any("goes from $ 200,000 to $ 2,200,000" in text.replace("\xa0", " ") for text in friday.inbox("M02"))


def test_a_pool_that_is_mended_too_late_joins_the_next_session(friday):
    unbalance_isa(1)
    friday.go(FRIDAY, "16:00")
    assert (shares("M01"), shares("M03"), trade_cash("M03")) == ({"ECOPETROL": 100}, {}, 0)
    assert incidents()[ISA_POOL][0] == "unbalanced_pool"
    unbalance_isa(-1)
    friday.go(TUESDAY, "11:00")
    assert incidents()[ISA_POOL][0] == "next_session"
    assert {each.trade.symbol for each in Fraction.objects.filter(unsettled(TUESDAY))} == {"ISA"}
    [tuesday] = schedule_of([friday.members["M03"]], [TUESDAY])["M03"]
    assert -2_000_000 in [line.amount for line in tuesday.lines]
    friday.go(TUESDAY, "18:00")
    assert_all_settled_and_nobody_blamed()


def test_a_pool_that_cannot_be_ordered_waits_alone_overnight(friday, monkeypatch):
    with monkeypatch.context() as fault:
        fail_when(fault, Row, "movement", lambda row, _shares: row.symbol == "ISA")
        friday.go(FRIDAY, "15:30")
        assert (shares("M01"), shares("M03")) == ({"ECOPETROL": 100}, {})
        friday.go(FRIDAY, "23:00")
        assert incidents() == {ISA_POOL: ("unexpected", 2_000_000)}
        assert_in_order()
    assert run_due() and shares("M03") == {}  # nobody is asked for anything at night
    friday.go(TUESDAY, "07:00")
    assert shares("M03") == {"ISA": 100}
    friday.go(TUESDAY, "18:00")
    assert_all_settled_and_nobody_blamed()


def test_a_payer_that_cannot_be_asked_gets_nothing_and_the_others_are_paid_on_time(friday, monkeypatch):
    with monkeypatch.context() as fault:
        fail_when(fault, orders, "_cash_movement", lambda payment: payment.payer.code == "M03")
        friday.go(FRIDAY, "15:30")
        assert (shares("M01"), trade_cash("M02")) == ({"ECOPETROL": 100}, 2_200_000)
        friday.go(FRIDAY, "18:00")
        assert incidents() == {"2026-07-10 M03": ("unexpected", -2_000_000)}
        assert held() == {"house": {"ISA": 100}, "house:credit": {"COP": -2_000_000}}
        assert_in_order()
    assert run_due()
    assert_all_settled_and_nobody_blamed()


def test_a_held_payer_that_then_does_not_pay_is_late_and_its_shares_are_kept(friday, monkeypatch):
    friday.shortage("M03", 0, FRIDAY)
    with monkeypatch.context() as fault:
        fail_when(fault, debts, "cover_payment", lambda payment: True)
        friday.go(FRIDAY, "18:00")
        assert list(incidents()) == ["2026-07-10 M03"] and trade_cash("M02") == 2_200_000
    assert run_due() and not incidents()
    assert held() == {"house:retained": {"ISA": 100}, "house:credit": {"COP": -2_000_000}}
    assert Debt.objects.get().amount == 2_000_000
    assert_in_order()


def test_an_answer_that_cannot_be_booked_holds_its_payer_and_blames_no_one(friday, monkeypatch):
    friday.go(FRIDAY, "12:00")
    seller = Payment.objects.get(member__code="M02").pk
    with monkeypatch.context() as fault:

        def note(outcome):
            if outcome.context["payment"] == seller:
                raise ValueError("a made-up fault")
            confirmations.note_movements(outcome)

        fault.setitem(runner.LISTENERS, confirmations.RECEIPT, note)
        friday.go(FRIDAY, "18:00")
        assert sorted(code for code, _amount in incidents().values()) == ["stuck_order", *["waits_for_payer"] * 2]
        assert not Delay.objects.exists() and trade_cash("M02") == 0
        operator = friday.browser("operator")
        assert {operator.get(each.path).status_code for each in Incident.objects.open()} == {200}
        assert_in_order()
    assert run_due()
    assert_all_settled_and_nobody_blamed()


def test_a_debt_whose_answer_cannot_be_booked_holds_back_no_stage(friday, monkeypatch):
    friday.shortage("M03", 0, FRIDAY)
    with monkeypatch.context() as fault:
        fault.setitem(runner.LISTENERS, debts.DEBT, lambda _outcome: 1 / 0)
        friday.go(FRIDAY, "18:00")
        assert list(incidents().values()) == [("stuck_order", 2_000_000)]
        assert (shares("M01"), shares("M03"), trade_cash("M02")) == ({"ECOPETROL": 100}, {}, 2_200_000)
    assert run_due() and not incidents()


def test_a_held_buyer_keeps_its_part_of_a_short_pool(house, monkeypatch):
    house.trade("M01/T0101", "M02/T0101", 100)
    house.trade("M03/T0101", "M02/T0101", 300)
    house.shortage("M02/T0101", 200, FRIDAY)
    with monkeypatch.context() as fault:
        fail_when(fault, orders, "_cash_movement", lambda payment: payment.payer.code == "M03")
        house.go(FRIDAY, "18:00")
        assert (shares("M01"), shares("M03")) == ({"ECOPETROL": 50}, {})
    assert run_due() and not incidents()
    assert (shares("M01"), shares("M03")) == ({"ECOPETROL": 50}, {"ECOPETROL": 150})
    assert sorted(Delay.objects.values_list("pending", "refund")) == [(50, 100_000), (150, 300_000)]
    assert_in_order()


def test_a_pool_whose_delay_cannot_open_waits_alone(friday, monkeypatch):
    for symbol in ("ECOPETROL", "ISA"):
        friday.shortage("M02/T0101", 0, FRIDAY, symbol=symbol)
    with monkeypatch.context() as fault:
        fail_when(fault, pairing.book, "refund_of", lambda delay, _pending: delay.seller.instrument.symbol == "ISA")
        friday.go(FRIDAY, "18:00")
        assert list(incidents()) == [ISA_POOL] and Delay.objects.get().refund == 200_000
        assert_in_order()
    assert run_due() and not incidents()
    assert sorted(Delay.objects.values_list("refund", "began_on")) == [(200_000, FRIDAY), (2_000_000, FRIDAY)]
    assert_in_order()


def test_nothing_is_paid_out_of_payments_that_do_not_add_up(friday):
    friday.go(FRIDAY, "12:00")
    Payment.objects.filter(member__code="M02").update(amount=2_200_001)
    assert not advance_to(moment(FRIDAY, "16:00"))
    assert JobRun.objects.get(state="failed").job == "distribution"
    assert (shares("M01"), trade_cash("M02")) == ({}, 0)


def test_a_fault_that_is_nobodys_fails_the_whole_stage(friday, monkeypatch):
    fail_when(monkeypatch, orders, "_by_payer", lambda _moves: True)
    assert not tick_at(FRIDAY, "12:30")
    assert JobRun.objects.get(state="failed").job == "client_delivery" and not incidents()


@pytest.mark.parametrize(("delivered", "owed"), [(40, 80_000), (0, 0)])
def test_a_buyer_that_has_not_paid_has_its_refund_set_off(house, delivered, owed):
    house.trade()
    house.go(FRIDAY, "11:00")
    before = net_flow("cash:M01")
    house.shortage("M02/T0101", delivered, FRIDAY)
    house.shortage("M01", 0, FRIDAY)
    house.go(FRIDAY, "18:00")
    debt = Debt.objects.get()
    assert net_flow("cash:M01") == before and shares("M01") == {}
    assert (debt.amount, debt.set_off, debt.paid_at is None) == (owed, 200_000 - owed, bool(owed))
    assert_in_order()
    house.go(TUESDAY, "09:00")
    assert shares("M01") == {"ECOPETROL": 100} and not held()
    assert_in_order()
