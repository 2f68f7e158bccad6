"""The depository's messages: sese.023 and sese.020 out; sese.024, sese.025 and sese.027 in."""

import hashlib
from typing import Any

from django.conf import settings

from clearing.depository.iso20022 import document, party, pesos
from clearing.depository.reading import FACE_AMOUNT, UNITS, Document, order_and_line, read_document
from clearing.depository.reading import MOST_BYTES as MOST_BYTES
from clearing.depository.reading import Answer as Answer
from clearing.depository.reading import BadAnswer as BadAnswer
from clearing.depository.wires import Wire, is_collateral, real_account
from clearing.depository.wires import safekeeping_account as safekeeping_account
from clearing.depository.wires import transaction_id as transaction_id
from core.ledger import HOUSE
from core.messages import Message
from core.transfers import Movement

LACKS_SHARES, LACKS_CASH = ("LACK", "CLAC"), ("MONY", "CMON")
# What tells two parts of one size apart, where neither says how much came before it.
MARKS_OF_A_PART = (
    "TxIdDtls/AcctSvcrTxId",
    "TxIdDtls/MktInfrstrctrTxId",
    "AddtlParams/PrtlSttlm",
    "AddtlParams/PrvsPrtlConfId",
    "TradDtls/FctvSttlmDt/Dt/Dt",
    "TradDtls/FctvSttlmDt/Dt/DtTm",
    "QtyAndAcctDtls/RmngToBeSttldQty/*",
)


def instruction(
    order: Message,
    line: int,
    movement: Movement,
    isin: str,
    cash: Movement | None = None,
    pool: tuple[int, ...] = (),
    *,
    is_bond: bool = False,
) -> bytes:
    """`pool` lists the lines that settle all or none."""
    context = order.body["context"]
    source, target = safekeeping_account(movement.source), safekeeping_account(movement.target)
    measure = FACE_AMOUNT if is_bond else UNITS
    counts = {"CurInstrNb": f"{pool.index(line) + 1:03}", "TtlOfLkdInstrs": f"{len(pool):03}"} if pool else None
    content = {
        "TxId": transaction_id(order.pk, line),
        "SttlmTpAndAddtlParams": {"SctiesMvmntTp": "DELI", "Pmt": Wire(movement, cash).payment},
        "NbCounts/TtlNb": counts,
        "Lnkgs": {"PrcgPos/Cd": "WITH", "Ref/PoolId": f"CRCC-{order.pk}"} if context.get("together") else None,
        "TradDtls/SttlmDt/Dt/Dt": order.body["date"],
        "FinInstrmId/ISIN": isin,
        "QtyAndAcctDtls": {f"SttlmQty/Qty/{measure}": movement.amount, "SfkpgAcct/Id": source},
        "SttlmParams": {
            "SctiesTxTp/Cd": _transaction_type(movement),
            "PrtlSttlmInd": "NPAR" if context.get("whole") else "PART",
        },
        "RcvgSttlmPties/Pty1": _holder(target, "SfkpgAcct/Id"),
        **(_against(movement, cash) if cash else {}),
    }
    return document("sese.023.001.11", {"SctiesSttlmTxInstr": content})


def _transaction_type(movement: Movement) -> str:
    """COLI names the collateral's taker, which the clearing house is whichever way the shares go."""
    if is_collateral(real_account(movement.target)):
        return "COLI"
    if is_collateral(real_account(movement.source)):
        return settings.DEPOSITORY_RELEASE_CODE
    return "TRAD"


def owner_of(account: str) -> str:
    return account.removeprefix("cash/").partition("/")[0]


def _holder(account: str, path: str) -> dict[str, Any]:
    return {"Id": party(owner_of(account)), path: account}


def _against(shares: Movement, cash: Movement) -> dict[str, Any]:
    """The direction is the deliverer's. One who delivers and also pays is debited."""
    house_delivers, house_is_paid = (real_account(each) == HOUSE for each in (shares.source, cash.target))
    payer, payee = safekeeping_account(cash.source), safekeeping_account(cash.target)
    return {
        "CshPties": {"Dbtr": _holder(payer, "CshAcct/Prtry"), "Cdtr": _holder(payee, "CshAcct/Prtry")},
        "SttlmAmt": {"Amt": pesos(cash.amount), "CdtDbtInd": "CRDT" if house_delivers == house_is_paid else "DBIT"},
    }


def cancellation(order: Message, line: int, wire: Wire) -> bytes:
    cancelled = {"TxId": transaction_id(order.pk, line), "SctiesMvmntTp": "DELI", "Pmt": wire.payment}
    content = {"AcctOwnrTxId/SctiesSttlmTxId": cancelled, "SfkpgAcct/Id": safekeeping_account(wire.movement.source)}
    return document("sese.020.001.07", {"SctiesTxCxlReq": content})


def read_answer(content: bytes) -> Answer:
    found = read_document(content)
    if found is None or found.message not in READERS:
        raise BadAnswer("It is neither a sese.024, a sese.025 nor a sese.027 document.")
    return READERS[found.message](found)[0]


def _status(found: Document) -> list[Answer]:
    body = found.body
    closes = body.has("PrcgSts/Rjctd") or body.has("PrcgSts/Canc")
    reasons = [each.text("Cd") for each in body.all("SttlmSts/*/Rsn/Cd") if each.has("Cd")]
    lacks = [each for each in (*LACKS_SHARES, *LACKS_CASH) if each in reasons]
    reason = lacks[0] if lacks else "FLNG" if body.has("SttlmSts/Flng") else ""
    return [Answer(*order_and_line(body.text("TxId/AcctOwnrTxId")), closes=closes, reason=reason)]


def _confirmation(found: Document) -> list[Answer]:
    body = found.body
    quantity = body.quantity("QtyAndAcctDtls/SttldQty/Qty")
    before = body.quantity("QtyAndAcctDtls/PrevslySttldQty") if body.has("QtyAndAcctDtls/PrevslySttldQty") else 0
    marks = [] if before else [found.header_id, *map(body.optional, MARKS_OF_A_PART)]
    answer = Answer(
        *order_and_line(body.text("TxIdDtls/AcctOwnrTxId")),
        settled=before + quantity,
        isin=body.text("FinInstrmId/ISIN"),
        part=hashlib.sha256(repr([before, quantity, *marks]).encode()).hexdigest()[:16],
        quantity=quantity,
        direction=body.optional("TxIdDtls/SctiesMvmntTp"),
        source=body.optional("QtyAndAcctDtls/SfkpgAcct/Id"),
        target=body.optional("RcvgSttlmPties/Pty1/SfkpgAcct/Id"),
        payment=body.optional("TxIdDtls/Pmt"),
        cash=body.pesos("SttldAmt/Amt") if body.has("SttldAmt") else None,
    )
    return [answer]


def _cancellation_status(found: Document) -> list[Answer]:
    """A cancellation that is denied or pending decides nothing: the instruction may have settled."""
    name = found.body.optional("TxId/AcctOwnrTxId/SctiesSttlmTxId/TxId") or found.body.text("CxlReqRef")
    return [Answer(*order_and_line(name.removesuffix("-X")), closes=found.body.has("PrcgSts/Canc"))]


READERS = {"sese.024": _status, "sese.025": _confirmation, "sese.027": _cancellation_status}
