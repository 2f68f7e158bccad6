"""Answers as depositories really send them."""

from datetime import timedelta
from importlib import import_module
from pathlib import Path

import pytest
from django.db import connection

from clearing.depository import files
from clearing.models import FileOrder
from core import clock, messages, transfers
from core.messages import Message
from core.models import Incident
from portal.timetable.runner import run_due
from portal.verify.suspense import WRITTEN_OFF
from tests.clearing.test_depository_files import CASH, SHARES, answer, causes, confirmation, moved, send
from tests.clearing.test_depository_files import folder as folder
from tests.iso20022 import texts

FILES = Path(__file__).parents[1] / "files"
PAYMENT = CASH._replace(source="cash:M01", target="house")


def notice(*entries, account="cash/M01"):
    listed = "".join(
        f"""<Ntry><Amt Ccy="{currency}">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd><Sts><Cd>{status}</Cd></Sts>
            <NtryDtls><TxDtls><Refs><EndToEndId>{name}</EndToEndId></Refs></TxDtls></NtryDtls></Ntry>"""
        for name, amount, currency, side, status in entries
    )
    return f"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.08"><BkToCstmrDbtCdtNtfctn><Ntfctn>
        <Acct><Id><Othr><Id>{account}</Id></Othr></Id></Acct>{listed}</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>"""


@pytest.mark.parametrize(
    ("file", "settled"), [("sese025-older.xml", 100), ("sese025-envelope.xml", 100), ("sese024-envelope.xml", 0)]
)
def test_other_versions_and_envelopes_are_read(folder, file, settled):
    [name] = send(folder, SHARES)
    answer(folder, (FILES / file).read_text().replace("CRCC-1-1", name))
    assert (moved(), causes(folder)) == ([settled], [])


def test_parts_that_do_not_say_what_came_before_add_up_once(folder):
    first, second = send(folder, SHARES, SHARES)
    answer(folder, confirmation(first, 60), confirmation(first, 60), confirmation(first, 41))
    assert moved() is None and "to 101" in causes(folder)[0]
    half = (FILES / "sese025-envelope.xml").read_text().replace("CRCC-1-1", second).replace(">100<", ">50<")
    answer(folder, confirmation(first, 40), half, half)
    assert moved() is None
    answer(folder, half.replace(">M1<", ">M2<"))
    assert moved() == [100, 100] and len(causes(folder)) == 1


def test_a_confirmation_on_other_terms_is_set_aside_and_operators_are_told_once(house, folder):
    house.user("operator")
    [name] = send(folder, SHARES)
    good = (FILES / "sese025-older.xml").read_text().replace("CRCC-1-1", name)
    answer(folder, good.replace("DELI", "RECE"), good.replace("M02/", "M03/"), good.replace("FREE", "APMT"))
    assert moved() is None
    assert causes(folder) == [
        f"The direction of {name} is DELI, not 'RECE'.\n",
        f"The source account of {name} is M02/T0101, not 'M03/T0101'.\n",
        f"The payment of {name} is FREE, not 'APMT'.\n",
    ]
    [told] = house.inbox("operator")
    assert "set aside: 3" in told and "RECE" in told
    run_due()
    assert Incident.objects.open().get().code == "file_set_aside"
    for path in folder.glob("rejected/*"):
        path.unlink()
    run_due()
    assert not Incident.objects.open().exists()


def test_a_pool_is_counted_and_the_clearing_house_is_always_the_collaterals_taker(folder, settings):
    pledge = "collateral:M02:position:T0101"
    names = send(folder, SHARES._replace(target=pledge), CASH, SHARES._replace(source=pledge), together=True)
    sent = [(folder / "out" / f"{name}.xml").read_bytes() for name in names[::2]]
    assert [texts(each, "TtlNb/*") for each in sent] == [["001", "002"], ["002", "002"]]
    assert [texts(each, "SctiesTxTp/Cd") for each in sent] == [["COLI"], ["COLI"]]
    settings.DEPOSITORY_RELEASE_CODE = "COLO"
    files.send_order(folder, Message.objects.get(reference="test"))
    assert texts((folder / "out" / f"{names[2]}.xml").read_bytes(), "SctiesTxTp/Cd") == ["COLO"]


def test_a_payment_counts_once_it_is_booked_whole_in_pesos_on_its_own_account(folder, settings):
    settings.DEPOSITORY_LINK = "full"
    [name] = send(folder, PAYMENT, whole=True)
    sent = (folder / "out" / f"{name}.xml").read_bytes()
    assert [texts(sent, path) for path in ("IntrBkSttlmAmt", "DbtrAcct//Id/Othr/Id")] == [["200000"], ["cash/M01"]]
    answer(
        folder,
        notice((name, 200_000, "COP", "DBIT", "PDNG")),
        notice((name, 100_000, "COP", "DBIT", "BOOK")),
        notice((name, 200_000, "USD", "DBIT", "BOOK")),
        notice((name, 200_000, "COP", "CRDT", "BOOK")),
        confirmation(name, 200_000),
    )
    assert moved() is None
    for cause, words in zip(causes(folder), ("in part", "not in COP", "target account", "No instr"), strict=True):
        assert words in cause
    stray, ours = ("CRCC-999999999-1", 5, "COP", "DBIT", "BOOK"), (name, "200000.00", "COP", "DBIT", "BOOK")
    answer(folder, notice(stray, ours), notice((name, 200_000, "COP", "CRDT", "BOOK"), account="house"))
    assert moved() == [200_000] and len(causes(folder)) == 5


def test_ids_do_not_repeat_when_the_database_goes_back(db, settings):
    def next_id():
        messages.keep_ids_ahead()
        return Message.objects.create(reference=str(clock.now()), body={}, created_at=clock.now()).pk

    def go_back(to):
        connection.cursor().execute("SELECT setval('core_message_id_seq', %s)", [to])

    backed_up = next_id()
    settings.DEMO = False
    lost = next_id()
    connection.cursor().execute("SELECT pg_sleep(0.01)")
    go_back(backed_up)
    assert next_id() > lost > backed_up
    go_back(backed_up)


def test_an_upgrade_gives_orders_in_flight_a_cut_off_and_names_those_that_were_forgotten(house):
    for name, days in (("old", 8), ("recent", 0)):
        with clock.held_at(clock.now() - timedelta(days=days)):
            transfers.order(name, "cash_settlement_receipt", [SHARES])
    Message.objects.update(handled_at=clock.now())
    assert transfers.unanswered() == 2
    [path] = Path("clearing/migrations").glob("*_orders_in_flight.py")
    migration = import_module(f"clearing.migrations.{path.stem}")
    for statement in (migration.FORGOTTEN, migration.IN_FLIGHT):
        connection.cursor().execute(statement)
    assert transfers.unanswered() == 1 and FileOrder.objects.get().order.reference == "recent"
    assert [each.partition(":")[0] for each in WRITTEN_OFF.run().examples] == ["old"]
