"""What the stand-in finds in `out`."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from clearing.depository.reading import UNITS, BadAnswer, Node, read_document

CASH = "COP"


class Move(NamedTuple):
    asset: str  # an ISIN, or COP
    source: str
    target: str
    amount: int


class Instruction(NamedTuple):
    name: str
    day: date
    move: Move
    cash: Move | None = None
    cash_direction: str = ""
    kind: str = ""
    is_whole: bool = True
    pool: str = ""
    pool_size: int = 1
    measure: str = UNITS

    @property
    def moves(self) -> list[Move]:
        return [self.move, self.cash] if self.cash else [self.move]


class Cancellation(NamedTuple):
    name: str
    is_payment: bool


class Query(NamedTuple):
    day: date


Request = Instruction | Cancellation | Query


def read_request(content: bytes) -> Request:
    found = read_document(content)
    if found is None or found.message not in READERS:
        raise BadAnswer(f"It is none of {', '.join(READERS)}.")
    return READERS[found.message](found.body)


def _shares(body: Node) -> Instruction:
    move = Move(
        body.text("FinInstrmId/ISIN"),
        body.text("QtyAndAcctDtls/SfkpgAcct/Id"),
        body.text("RcvgSttlmPties/Pty1/SfkpgAcct/Id"),
        body.quantity("QtyAndAcctDtls/SttlmQty/Qty"),
    )
    cash = None
    if body.text("SttlmTpAndAddtlParams/Pmt") == "APMT":
        payer, payee = (body.text(f"CshPties/{party}/CshAcct/Prtry") for party in ("Dbtr", "Cdtr"))
        cash = Move(CASH, payer, payee, body.pesos("SttlmAmt/Amt"))
    return Instruction(
        body.text("TxId"),
        body.day("TradDtls/SttlmDt/Dt"),
        move,
        cash,
        cash_direction=body.optional("SttlmAmt/CdtDbtInd"),
        kind=body.text("SttlmParams/SctiesTxTp/Cd"),
        is_whole=body.optional("SttlmParams/PrtlSttlmInd") == "NPAR",
        pool=body.optional("Lnkgs/Ref/PoolId"),
        pool_size=body.whole("NbCounts/TtlNb/TtlOfLkdInstrs") if body.has("NbCounts") else 1,
        measure=body.measure("QtyAndAcctDtls/SttlmQty/Qty"),
    )


def _payment(body: Node) -> Instruction:
    payer, payee = (body.text(f"CdtTrfTxInf/{account}/Id/Othr/Id") for account in ("DbtrAcct", "CdtrAcct"))
    move = Move(CASH, payer, payee, body.pesos("CdtTrfTxInf/IntrBkSttlmAmt"))
    day = date.fromisoformat(body.text("CdtTrfTxInf/IntrBkSttlmDt"))
    return Instruction(body.text("CdtTrfTxInf/PmtId/EndToEndId"), day, move)


READERS: dict[str, Callable[[Any], Request]] = {
    "sese.023": _shares,
    "pacs.009": _payment,
    "sese.020": lambda body: Cancellation(body.text("AcctOwnrTxId/SctiesSttlmTxId/TxId"), is_payment=False),
    "camt.056": lambda body: Cancellation(body.text("Undrlyg/TxInf/OrgnlEndToEndId"), is_payment=True),
    "semt.021": lambda body: Query(body.day("StmtGnlDtls/StmtDtOrPrd/StmtDt")),
}
