"""The whole link: the file adapter at one end, and the stand-in depository at the other."""

import json
from collections import Counter
from datetime import date
from functools import partial

import pytest
from click.testing import CliRunner
from django.db import transaction

from clearing.depository import files, payments, sese, statements
from clearing.depository.wires import Wire
from clearing.models import Charge, Debt, Delay, Instruction, Leg, Occasion, Overdue
from clearing.templatetags.depository import disclaimer
from core import transfers
from core.messages import Message
from core.models import AuditRecord, Entry
from guarantees.models import AccountClose, Holding
from portal.cli import main
from portal.commands.depository import link_demo
from portal.stand_in.depository import StandIn
from tests.clearing.test_depository_files import CASH, ISIN, SHARES
from tests.depository import assert_books_agree, link_incidents, play
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.iso20022 import assert_valid

ISA = "COE15PA00026"
LAST = date(2026, 7, 15)
SHORTAGES = [
    (FRIDAY, "M02/T0101", "ECOPETROL", 60),
    (TUESDAY, "M02/T0101", "ECOPETROL", 10),
    (FRIDAY, "M03/C0001", "ISA", 5),
    (FRIDAY, "M01", None, 0),
    (TUESDAY, "M03/P1301", "ECOPETROL", 0),
]


@pytest.fixture
def link(tmp_path, monkeypatch, settings):
    def connect(**options):
        settings.DEPOSITORY_LINK = "full"
        monkeypatch.setattr(files, "folder", lambda: tmp_path)
        return StandIn(tmp_path, **options)

    return connect


def week(house, go):
    house.deposit("M03/P1301", 9_000_000)
    house.deposit("M02/T0102", 300, "ISA")
    go(WEDNESDAY, "10:10")
    house.trade("M01/T0101", "M02/T0101", 100)
    house.trade("M04/C0001", "M02/T0101", 50, "2010")
    house.trade("M01/T0102", "M03/C0001", 30, "20000", symbol="ISA")
    house.repo()
    house.loan("M03/P1301", "M02/P1301", 700)
    go(THURSDAY, "10:00")
    house.trade("M02/T0102", "M01/G0001", 40, "1990")
    go(LAST, "20:00")


def books():
    ledger = Counter()
    for day, asset, source, target, amount in Entry.objects.values_list(
        "business_date", "asset", "source", "target", "amount"
    ):
        ledger[day, asset, source, target] += amount
    named = ("member__code", "account__code")
    tables = {
        "instructions": Instruction.objects.values_list(*named, "quantity", "cash", "pending", "late", "status"),
        "delays": Delay.objects.values_list("began_on", "quantity", "pending", "refund", "is_knock_on", "status"),
        "debts": Debt.objects.values_list("member__code", "amount", "since__date", "paid_at__date"),
        "occasions": Occasion.objects.values_list("member__code", "day"),
        "legs": Leg.objects.values_list("kind", "due_on", "status"),
        "charges": Charge.objects.values_list(*named, "computed_on", "concept", "amount"),
        "collateral": Holding.objects.values_list(*named, "purpose", "instrument", "quantity"),
        "margins": AccountClose.objects.values_list("business_date", "account", "required", "collateral"),
    }
    return {"ledger": ledger, **{name: Counter(rows) for name, rows in tables.items()}}


def test_a_week_with_shortages_ends_with_the_same_books_through_files_as_through_the_simulator(house, link):
    with transaction.atomic():
        for day, where, symbol, available in SHORTAGES:
            house.shortage(where, available, day, symbol=symbol)
        week(house, house.go)
        simulated = books()
        transaction.set_rollback(True)
    assert all(simulated.values()) and sum(simulated["delays"].values()) >= 4

    isins = {"ECOPETROL": ISIN, "ISA": ISA, None: "COP"}
    shortages = {
        (day, where if symbol else f"cash/{where}", isins[symbol]): available
        for day, where, symbol, available in SHORTAGES
    }
    stand_in = link(shortages=shortages)
    week(house, partial(play, stand_in))
    assert books() == simulated
    assert_books_agree()
    compared = AuditRecord.objects.filter(action="holdings.compared")
    assert [each.details["breaks"] for each in compared] == [0] * 5 and all(
        each.details["holdings"] for each in compared[:3]
    )
    assert not (link_incidents().exists() or Overdue.objects.exists() or list(stand_in.root.glob("rejected/*")))


def test_a_break_and_a_missing_statement_are_incidents_until_a_statement_agrees(house, link):
    house.user("operator")
    stand_in = link()
    house.deposit("M01/T0101", 500, "ECOPETROL")
    play(stand_in, WEDNESDAY, "11:00")
    path = stand_in.root / "stand-in.json"
    true = path.read_text()
    state = json.loads(true)
    state["holdings"] |= {"M01/position/T0101": {ISIN: 480}, "house": {ISA: 3}}
    path.write_text(json.dumps(state))
    play(stand_in, WEDNESDAY, "20:00")
    assert sorted(link_incidents().values_list("unit", flat=True)) == [
        "M01/position/T0101 ECOPETROL",
        "house ISA",
    ]
    told = "Incident: On 2026-07-08 the depository has 480 ECOPETROL in M01/position/T0101, and the ledger 500."
    assert told in house.inbox("operator")

    path.write_text(true)
    (stand_in.root / "SIMULATED.txt").unlink()  # so that the clock does not wait for it
    house.go(THURSDAY, "22:00")
    assert link_incidents().filter(code="no_statement").exists()
    stand_in.take_turn()
    house.go(THURSDAY, "22:00")
    assert not link_incidents().filter(scope="holdings").exists()


def test_the_command_answers_a_folder_of_its_own_and_no_other(house, tmp_path, monkeypatch):
    def run(folder, *options):
        return CliRunner().invoke(main, ["depository", str(folder), "--once", *map(str, options)])

    shortages = tmp_path / "shortages.csv"
    shortages.write_text("date,account,asset,available\n2026-07-08,cash/M02,COP,lots\n")
    assert "not a stand-in's folder" in run(tmp_path).output
    assert "row 2" in run(tmp_path / "link", "--shortages", shortages).output

    house.deposit("M01/T0101", 500, "ECOPETROL")
    monkeypatch.setenv("CRCC_STAND_IN_DIR", str(tmp_path))
    assert files.folder() is None
    link_demo(tmp_path / "link")
    assert "The depository and the payment system are simulated." in disclaimer()
    shortages.write_text(shortages.read_text().replace("lots", "0"))
    paid, unpaid = house.deposit("M01/T0101", 9_000), house.deposit("M02/T0101", 9_000)
    lines = run(tmp_path / "link", "--shortages", shortages).output.splitlines()
    assert lines[0].startswith("SIMULATED") and lines[2].endswith(" 0 of 9,000 COP, cash/M02 to M02/position/T0101")
    play(StandIn(tmp_path / "link"), WEDNESDAY, "20:00")
    assert [Holding.objects.get(pk=each.pk).quantity for each in (paid, unpaid)] == [9_000, 0]
    assert not link_incidents().exists()


MESSAGES = "sese.023 sese.024 sese.025 sese.020 sese.027 pacs.009 pacs.002 camt.054 camt.056 camt.029 semt.021 semt.002"


@pytest.mark.parametrize("message", MESSAGES.split())
def test_each_message_is_valid(house, link, message):
    stand_in = link(shortages={(WEDNESDAY, "M02/T0101", ISIN): 160, (WEDNESDAY, "cash/M01", "COP"): 0})
    pledge, unpaid = SHARES._replace(target="collateral:M02:position:T0101"), CASH._replace(source="cash:M01")
    transfers.order("pool", "test", [SHARES, CASH], whole=True, together=True)
    transfers.order("apart", "test", [pledge, CASH, unpaid])
    for order in Message.objects.filter(kind=transfers.ORDER).order_by("id"):
        files.send_order(stand_in.root, order)
    statements.send_query(stand_in.root, order)
    (stand_in.root / "out" / f"CRCC-{order.pk}-1-X.xml").write_bytes(sese.cancellation(order, 1, Wire(pledge)))
    (stand_in.root / "out" / f"CRCC-{order.pk}-2-X.xml").write_bytes(payments.cancellation(order, 2, CASH))
    (stand_in.root / "out" / f"CRCC-{order.pk}-Q.xml").rename(stand_in.root / "out" / f"CRCC-{order.pk}-9.xml")
    stand_in.take_turn()
    documents = [path.read_bytes() for path in stand_in.root.glob("*/*.xml")]
    chosen = [each for each in documents if f"xsd:{message}.".encode() in each]
    assert chosen
    for content in chosen:
        assert_valid(content)
