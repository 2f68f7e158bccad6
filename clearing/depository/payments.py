"""The payment system's messages: pacs.009 and camt.056 out; camt.054, pacs.002 and camt.029 in."""

from collections.abc import Iterator
from typing import Any

from clearing.depository.iso20022 import document, pesos
from clearing.depository.reading import Answer, BadAnswer, Document, Node, order_and_line
from clearing.depository.sese import owner_of
from clearing.depository.wires import safekeeping_account, transaction_id
from core import clock
from core.ledger import HOUSE
from core.messages import Message
from core.transfers import Movement

PAYMENT = "pacs.009.001.11"
NO_FUNDS = "AM04"
WHOLE = "whole"  # a payment has one part, however many notices tell of it


def _institution(code: str) -> dict[str, Any]:
    return {"FinInstnId/Othr": {"Id": code, "Issr": "CRCC"}}


def _created(order: Message) -> str:
    return order.created_at.astimezone(clock.BOGOTA).isoformat(timespec="seconds")


def payment(order: Message, line: int, movement: Movement) -> bytes:
    name = transaction_id(order.pk, line)
    payer, payee = safekeeping_account(movement.source), safekeeping_account(movement.target)
    content = {
        "GrpHdr": {"MsgId": name, "CreDtTm": _created(order), "NbOfTxs": 1, "SttlmInf/SttlmMtd": "CLRG"},
        "CdtTrfTxInf": {
            "PmtId": {"InstrId": name, "EndToEndId": name, "TxId": name},
            "IntrBkSttlmAmt": pesos(movement.amount),
            "IntrBkSttlmDt": order.body["date"],
            "InstgAgt": _institution(HOUSE),
            "Dbtr": _institution(owner_of(payer)),
            "DbtrAcct/Id/Othr/Id": payer,
            "Cdtr": _institution(owner_of(payee)),
            "CdtrAcct/Id/Othr/Id": payee,
            "RmtInf/Ustrd": order.reference,
        },
    }
    return document(PAYMENT, {"FICdtTrf": content})


def cancellation(order: Message, line: int, movement: Movement) -> bytes:
    name = transaction_id(order.pk, line)
    content = {
        "Assgnmt": {
            "Id": f"{name}-X",
            "Assgnr/Agt": _institution(HOUSE),
            "Assgne/Agt": _institution("CUD"),
            "CreDtTm": clock.now().isoformat(timespec="seconds"),
        },
        "Undrlyg/TxInf": {
            "OrgnlGrpInf": {"OrgnlMsgId": name, "OrgnlMsgNmId": PAYMENT},
            "OrgnlEndToEndId": name,
            "OrgnlIntrBkSttlmAmt": pesos(movement.amount),
            "OrgnlIntrBkSttlmDt": order.body["date"],
        },
    }
    return document("camt.056.001.11", {"FIToFIPmtCxlReq": content})


def _notification(found: Document) -> list[Answer]:
    return [
        answer
        for notice in found.body.all("Ntfctn")
        for entry in notice.all("Ntry")
        for answer in _entry(entry, notice.text("Acct/Id/Othr/Id"))
    ]


def _entry(entry: Node, account: str) -> Iterator[Answer]:
    """Only what is booked has moved. Either side's notice will do."""
    if (entry.optional("Sts/Cd") or entry.text("Sts")) != "BOOK":
        return
    if entry.optional("RvslInd") in ("true", "1"):
        raise BadAnswer("It reverses an entry. Reconcile it with the payment system.")
    payments = list(entry.all("NtryDtls/TxDtls"))
    if not payments:
        raise BadAnswer("An entry names no payment in NtryDtls/TxDtls.")
    for each in payments:
        amount = (each if each.has("Amt") or len(payments) > 1 else entry).pesos("Amt")
        is_debit = (each.optional("CdtDbtInd") or entry.text("CdtDbtInd")) == "DBIT"
        yield Answer(
            *order_and_line(each.text("Refs/EndToEndId")),
            settled=amount,
            part=WHOLE,
            quantity=amount,
            is_payment=True,
            source=account if is_debit else "",
            target="" if is_debit else account,
        )


def _status(found: Document) -> list[Answer]:
    """An acceptance decides nothing: the notice of the entry does."""
    answers = []
    for each in found.body.all("TxInfAndSts"):
        lacks = any(reason.optional("Rsn/Cd") == NO_FUNDS for reason in each.all("StsRsnInf"))
        closes = each.optional("TxSts") in ("RJCT", "CANC")
        ids = order_and_line(each.text("OrgnlEndToEndId"))
        answers.append(Answer(*ids, closes=closes, reason="MONY" if lacks else "", is_payment=True))
    if not answers:
        raise BadAnswer("It names no payment in TxInfAndSts.")
    return answers


def _resolution(found: Document) -> list[Answer]:
    all_cancelled = found.body.optional("Sts/Conf") == "CNCL"
    answers = []
    for each in found.body.all("CxlDtls/TxInfAndSts"):
        status = each.optional("TxCxlSts")
        closes = status == "ACCR" if status else all_cancelled
        answers.append(Answer(*order_and_line(each.text("OrgnlEndToEndId")), closes=closes, is_payment=True))
    if not answers:
        raise BadAnswer("It names no payment in CxlDtls/TxInfAndSts.")
    return answers


READERS = {"camt.054": _notification, "pacs.002": _status, "camt.029": _resolution}
