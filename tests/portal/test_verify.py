from decimal import Decimal

from click.testing import CliRunner
from django.db import transaction

from clearing.arrears.models import Debt
from clearing.default.close_out import close_out
from clearing.default.porting import declare_default, port_account
from clearing.delays.models import Delay
from core import ledger, transfers
from core.database import query
from portal import environment
from portal.cli import main
from portal.timetable import runner
from portal.verify import balances, positions, settlement
from portal.verify.comparison import Comparison
from portal.verify.report import COMPARISONS, verify_books
from tests.house import FRIDAY, THURSDAY, TUESDAY, at_once


def faults():
    return {finding.title: list(finding.examples) for finding in verify_books().failed}


def tamper(sql):
    """As someone who can switch the database's triggers off."""
    query(f"SET LOCAL session_replication_role = replica; {sql}; SET LOCAL session_replication_role = origin")


def after_tampering(sql):
    with transaction.atomic():
        tamper(sql)
        found = faults()
        transaction.set_rollback(True)
    return found


def test_each_check_catches_its_tampering(house):
    house.trade("M01/C0001", "M02/T0101", 100)
    house.shortage("M02/T0101", 60, FRIDAY)
    house.go(FRIDAY, "10:00")
    house.repo()
    house.go(FRIDAY, "19:00")
    assert Delay.objects.get().pending == 40 and faults() == {}
    for check, sql in (
        (positions.TRADES, "UPDATE clearing_fraction SET amount = amount + 1 WHERE side = 'buy'"),
        (positions.TRADES, "UPDATE clearing_trade SET status = 'annulled'"),
        (positions.POSITIONS, "DELETE FROM accounts_position WHERE product = 'repo'"),
        (positions.POSITIONS, "UPDATE clearing_delay SET pending = 39"),
        (positions.POSITIONS, "UPDATE clearing_leg SET status = 'settled'"),
        (positions.LONGS_AND_SHORTS, "DELETE FROM accounts_position WHERE sold > 0"),
        (positions.NETTING, "DELETE FROM clearing_instruction WHERE leg_id IS NULL AND quantity < 0"),
        (settlement.INSTRUCTIONS, "UPDATE clearing_instruction SET pending = 0"),
        (settlement.INSTRUCTIONS, "DELETE FROM core_entry WHERE key ~ '^instruction' AND asset = 'COP'"),
        (settlement.PAYMENTS, "UPDATE clearing_payment SET paid_at = NULL"),
        (settlement.DAILY_SETTLEMENTS, "UPDATE clearing_charge SET amount = amount - 1"),
        (settlement.CONFIRMATIONS, "UPDATE core_entry SET target = 'cash:M03' WHERE target = 'cash:M02'"),
        (balances.COLLATERAL, "UPDATE guarantees_holding SET reserved = 1 WHERE quantity > 0"),
        (balances.COLLATERAL, "DELETE FROM guarantees_holding WHERE purpose = 'repo'"),
        (balances.HOUSE, "DELETE FROM core_entry WHERE source = 'house:delays'"),
    ):
        assert check.title in after_tampering(sql), sql


def test_a_fault_is_named_with_both_figures(house):
    house.deposit("M01/T0101", 5_000)
    house.trade("M01/T0101", "M02/T0101", 100)
    assert after_tampering("UPDATE guarantees_holding SET quantity = 7000") == {
        balances.COLLATERAL.title: ["collateral:M01:position:T0101 COP: the quantity is 7,000, should be 5,000"]
    }
    assert after_tampering("UPDATE accounts_position SET bought = 101 WHERE bought > 0") == {
        positions.POSITIONS.title: [
            "M01/T0101 ECOPETROL traded 2026-07-08 due 2026-07-10: bought is 101, should be 100"
        ],
        positions.LONGS_AND_SHORTS.title: ["ECOPETROL: the quantity bought is 101, should be 100"],
    }
    ledger.post(ledger.Transfer(f"stray{n}", "COP", f"house:{n:02}", "cash:M01", 9) for n in range(12))
    lines = [line.strip() for line in verify_books().lines()]
    summary = f"1 of {len(COMPARISONS) + 1} checks failed."  # and the hash chain
    assert {"house:00 COP: the balance is -9, should be 0", "and 2 more", summary} <= set(lines)


def test_the_books_agree_after_every_answer_of_a_bad_week(house, monkeypatch):
    book, seen = runner.HANDLERS[transfers.CONFIRMATION], []

    def book_and_verify(message):
        book(message)
        query("UPDATE core_message SET handled_at = now() WHERE id = %s", [message.pk])
        seen.append(faults())

    house.trade("M01/C0001", "M02/T0101", 100)
    house.trade("M03/T0101", "M01/T0102", 30, symbol="ISA", price="20000")
    house.deposit("M01/P1301", 9_000_000)
    house.go(FRIDAY, "10:00")
    house.shortage("M02/T0101", 60, FRIDAY)
    house.shortage("M03", 0, FRIDAY)
    monkeypatch.setitem(runner.HANDLERS, transfers.CONFIRMATION, book_and_verify)
    assert house.loan() and house.repo(seller="M03/P1301")
    house.go(TUESDAY, "17:00")
    assert Delay.objects.get().status == "settled" and Debt.objects.get().retained
    assert seen and [each for each in seen if each] == []


def test_a_default_leaves_the_books_in_order(house):
    house.trade("M03/P1401", "M02/T0101", 5_000_000)
    house.trade("M03/T0102", "M02/T0101", 1_000)
    house.go(THURSDAY, "10:00")
    default = declare_default(actor=None, member=house.members["M03"], reason="Unpaid")
    port_account(actor=None, default=default, account=house.account("M03/T0102"), target=house.account("M01/T0102"))
    close_out(actor=None, default=default, taker=house.members["M01"], prices={"ECOPETROL": Decimal(1_000)})
    assert faults() == {}
    house.go(FRIDAY, "19:00")
    assert faults() == {}


def test_what_commits_meanwhile_is_not_seen(live_house, monkeypatch):
    live_house.trade()
    run = Comparison.run

    def run_then_trade(comparison):
        finding = run(comparison)
        if comparison is positions.TRADES:
            at_once(lambda: live_house.trade(symbol="ISA", price="20000"))
        return finding

    monkeypatch.setattr(Comparison, "run", run_then_trade)
    compared = {finding.title: finding.compared for finding in verify_books().findings}
    assert compared[positions.POSITIONS.title] == 2 and query("SELECT count(*) FROM accounts_position") == [(4,)]


def test_the_command_and_its_exit_status(house, monkeypatch):
    monkeypatch.setattr(environment, "open_books", transaction.atomic)
    house.deposit("M01/T0101", 5_000)
    clean = CliRunner().invoke(main, ["verify"])
    assert clean.exit_code == 0 and clean.output.endswith("The books are in order.\n")
    assert CliRunner().invoke(main, ["verify", "--anchor", "12"]).exit_code == 2
    tamper("DELETE FROM core_entry")
    spoilt = CliRunner().invoke(main, ["verify"])
    assert spoilt.exit_code == 3 and "FAILED  Collateral" in spoilt.output
