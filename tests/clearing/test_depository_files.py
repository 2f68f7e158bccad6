"""The tests play the depository: they read `out` and write to `in`."""

from itertools import count

import pytest
from django.urls import reverse

from clearing.depository import files
from clearing.models import Delay, Instruction
from clearing.templatetags.depository import moved_by
from core import transfers
from core.messages import Message
from core.transfers import Movement
from guarantees.models import CollateralRequest
from portal.timetable.runner import run_due
from portal.timetable.simulation import advance_to
from tests.house import FRIDAY, moment, needs_shared, net_flow
from tests.iso20022 import assert_valid, texts

ISIN = "COC04PA00016"
OPENING = '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:'
SHARES = Movement("instruction", 1, "ECOPETROL", "securities:M02:T0101", "house", 100)
CASH = Movement("instruction", 1, "COP", "house", "cash:M02", 200_000)
numbers = count()


def confirmation(name, quantity, before=0, isin=ISIN):
    earlier = f"<PrevslySttldQty><Unit>{before}</Unit></PrevslySttldQty>" if before else ""
    return f"""{OPENING}sese.025.001.11"><SctiesSttlmTxConf>
        <TxIdDtls><AcctOwnrTxId>{name}</AcctOwnrTxId><SctiesMvmntTp>DELI</SctiesMvmntTp><Pmt>FREE</Pmt></TxIdDtls>
        <TradDtls><FctvSttlmDt><Dt><Dt>2026-07-10</Dt></Dt></FctvSttlmDt></TradDtls>
        <FinInstrmId><ISIN>{isin}</ISIN></FinInstrmId>
        <QtyAndAcctDtls><SttldQty><Qty><Unit>{quantity}</Unit></Qty></SttldQty>{earlier}</QtyAndAcctDtls>
        <SttlmParams><SctiesTxTp><Cd>TRAD</Cd></SctiesTxTp></SttlmParams></SctiesSttlmTxConf></Document>"""


def status(name, state="Canc"):
    return f"""{OPENING}sese.024.001.12"><SctiesSttlmTxStsAdvc><TxId><AcctOwnrTxId>{name}</AcctOwnrTxId></TxId>
        <PrcgSts><{state}><NoSpcfdRsn>NORE</NoSpcfdRsn></{state}></PrcgSts></SctiesSttlmTxStsAdvc></Document>"""


@pytest.fixture
def folder(house, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "folder", lambda: tmp_path)
    (tmp_path / "in").mkdir()
    return tmp_path


def answer(folder, *documents):
    for each in documents:
        (folder / "in" / f"{next(numbers):05}.xml").write_text(each)
    files.collect_answers(folder)


def send(folder, *movements, **context):
    transfers.order("test", "test", movements, **context)
    files.send_order(folder, order := Message.objects.get(reference="test"))
    return [f"CRCC-{order.pk}-{line}" for line in range(1, len(movements) + 1)]


def moved():
    reply = Message.objects.filter(reference="test:reply").first()
    return reply and reply.body["moved"]


def causes(folder):
    return [each.read_text() for each in sorted(folder.glob("rejected/*.txt"))]


def test_the_variable_chooses_the_adapter_except_in_a_demo(monkeypatch, settings, tmp_path):
    monkeypatch.setenv("CRCC_DEPOSITORY_DIR", str(tmp_path))
    settings.DEMO = True
    assert files.folder() is None
    settings.DEMO = False
    assert files.folder() == tmp_path
    monkeypatch.delenv("CRCC_DEPOSITORY_DIR")
    assert files.folder() is None


def test_a_day_settles_through_files_and_a_short_seller_is_delayed(house, folder):
    house.trade(quantity=100)
    left = 60
    for _turn in range(10):
        if advance_to(moment(FRIDAY, "20:00")):
            break
        for path in sorted(folder.glob("out/*.xml")):
            [quantity], [source, _target] = texts(path.read_bytes(), "Unit"), texts(path.read_bytes(), "SfkpgAcct/Id")
            path.unlink()
            if source == "M02/T0101":
                quantity, left = left, 0
            answer(folder, *[confirmation(path.stem, quantity), status(path.stem)] * 2)
    assert net_flow("securities:M01:T0101", "ECOPETROL") == 60
    assert Delay.objects.get().pending == 40
    assert set(Instruction.objects.values_list("status", flat=True)) == {"delayed"}
    assert causes(folder) == []


def test_a_deposit_counts_once_the_timetable_reads_its_confirmation(house, folder):
    holding = house.deposit("M01/T0101", 500, "ECOPETROL")
    [sent] = folder.glob("out/*.xml")
    assert texts(sent.read_bytes(), "SfkpgAcct/Id") == ["M01/T0101", "M01/position/T0101"]
    assert holding.quantity == 0
    for _twice in range(2):
        (folder / "in" / "answer.XML").write_text(confirmation(sent.stem, "500.00"))
        run_due()
    holding.refresh_from_db()
    assert holding.quantity == 500
    assert sorted(each.name for each in folder.glob("done/*")) == ["answer.2.xml", "answer.xml"]


def test_labels_call_only_cash_simulated_while_the_adapter_is_on(house, folder, monkeypatch):
    house.deposit("M01/T0101", 500, "ECOPETROL")
    house.deposit("M01/T0101", 500)
    browser = house.browser("M01")
    urls = [reverse("collateral-request", args=[each.pk]) for each in CollateralRequest.objects.order_by("id")]
    shares, cash = (browser.get(url).text for url in urls)
    assert "Sent to the depository" in shares and "Confirmed by the simulated payment system" in cash
    assert "simulated depository" not in shares + cash
    assert "ISO 20022 files; the payment system is simulated." in shares
    assert [moved_by(asset) for asset in ("ECOPETROL", "COP")] == ["Depository", "Simulated payment system"]
    monkeypatch.setattr(files, "folder", lambda: None)
    shares = browser.get(urls[0]).text
    assert "Sent to the simulated depository" in shares
    assert "The depository and the payment system are simulated." in shares


def test_parts_add_up_in_any_order_and_a_status_decides_nothing(folder):
    first, second = send(folder, SHARES, SHARES)
    answer(folder, status(first, "AckdAccptd"), confirmation(first, 30, before=70), confirmation(second, 20))
    assert moved() is None
    answer(folder, status(second), confirmation(first, 70), confirmation(second, 5, before=20))
    assert moved() == [100, 25]
    answer(folder, confirmation(second, 75, before=25))
    assert moved() == [100, 25] and "already booked" in causes(folder)[0]


def test_linked_movements_fail_together_with_their_cash(folder):
    first, second, _cash = send(folder, SHARES, SHARES, CASH, whole=True, together=True)
    answer(folder, status(first, "Rjctd"), confirmation(second, 100), status(second))
    assert moved() == [0, 0, 0] and "opposite outcome" in causes(folder)[0]


def test_a_bad_file_is_set_aside_with_its_cause(folder):
    name, cash = send(folder, SHARES, CASH, whole=True)
    (folder / "private.txt").write_text("100")
    entity = f'<!DOCTYPE Document [<!ENTITY x SYSTEM "{(folder / "private.txt").as_uri()}">]>'
    bad = [
        ("", "not well-formed"),
        ("<Document/>", "neither"),
        (entity + confirmation(name, "&x;"), "DOCTYPE"),
        (" " * 1_000_001, "more than 1000000 bytes"),
        (confirmation("CRCC-999999999-1", 1), "No instruction"),
        (confirmation(cash, 200_000), "No instruction"),
        (confirmation(name, 101), "ordered 100"),
        (confirmation(name, 50), "in part"),
        (confirmation(name, "-1"), "whole number"),
        (confirmation(name, ""), "no value"),
        (confirmation(name, 100, isin="COE15PA00026"), "not for this ISIN"),
    ]
    (folder / "in" / "link.xml").symlink_to(folder / "private.txt")
    answer(folder, *(content for content, _words in bad), confirmation(name, 100))
    for cause, words in zip(causes(folder), [*(words for _content, words in bad), "regular file"], strict=True):
        assert words in cause
    assert moved() == [100, 200_000] and not list(folder.glob("in/*"))


def test_an_order_waits_for_a_folder_that_is_missing(house, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "folder", lambda: tmp_path / "share")
    assert house.deposit("M01/T0101", 500, "ECOPETROL").quantity == 0
    assert house.deposit("M01/T0101", 9_000).quantity == 9_000  # cash needs no file
    (tmp_path / "share").mkdir()
    run_due()
    assert len(list(tmp_path.glob("share/out/*.xml"))) == 1


@needs_shared
def test_what_is_sent_and_what_these_tests_answer_is_valid(folder):
    pledge = "collateral:ABCDEFGHIJ:extraordinary:T0101"
    send(folder, SHARES, SHARES._replace(target=pledge), SHARES._replace(source=pledge), whole=True, together=True)
    sent = [path.read_bytes() for path in folder.glob("out/*.xml")]
    assert len(sent) == 3
    for content in (*sent, confirmation("A", 1, before=1), *(status("A", each) for each in ("Canc", "Rjctd"))):
        assert_valid(content)
