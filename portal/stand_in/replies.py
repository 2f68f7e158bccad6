"""What the stand-in writes to `in`. Every document says in a comment that it is simulated."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from clearing.depository.iso20022 import document, pesos
from portal.stand_in.requests import CASH, Cancellation, Instruction

LABEL = b"<!-- SIMULATED by crcc depository: no real share or peso has moved. -->\n"
HOUSE = "house"
ACCOUNTS_IN_A_PAGE = 200


def _labelled(message: str, content: dict[str, Any]) -> bytes:
    declaration, _newline, rest = document(message, content).partition(b"\n")
    return declaration + b"\n" + LABEL + rest


def _header(name: str, day: date) -> dict[str, str]:
    return {"MsgId": name, "CreDtTm": f"{day}T00:00:00-05:00"}


def confirmation(asked: Instruction, amount: int) -> bytes:
    if asked.move.asset == CASH:
        return _notification(asked)
    left = asked.move.amount - amount
    content = {
        "TxIdDtls": {"AcctOwnrTxId": asked.name, "SctiesMvmntTp": "DELI", "Pmt": "APMT" if asked.cash else "FREE"},
        "TradDtls/FctvSttlmDt/Dt/Dt": asked.day,
        "FinInstrmId/ISIN": asked.move.asset,
        "QtyAndAcctDtls": {
            f"SttldQty/Qty/{asked.measure}": amount,
            f"RmngToBeSttldQty/{asked.measure}": left or None,
            "SfkpgAcct/Id": asked.move.source,
        },
        "SttlmParams/SctiesTxTp/Cd": asked.kind,
        "SttldAmt": {"Amt": pesos(asked.cash.amount), "CdtDbtInd": asked.cash_direction} if asked.cash else None,
    }
    return _labelled("sese.025.001.11", {"SctiesSttlmTxConf": content})


def _notification(asked: Instruction) -> bytes:
    debit = {"Amt": pesos(asked.move.amount), "CdtDbtInd": "DBIT"}
    entry = {
        **debit,
        "Sts/Cd": "BOOK",
        "ValDt/Dt": asked.day,
        "BkTxCd/Prtry/Cd": "SIMULATED",
        "NtryDtls/TxDtls": {"Refs/EndToEndId": asked.name, **debit},
    }
    notice = {"Id": asked.name, "Acct/Id/Othr/Id": asked.move.source, "Ntry": entry}
    content = {"GrpHdr": _header(asked.name, asked.day), "Ntfctn": notice}
    return _labelled("camt.054.001.12", {"BkToCstmrDbtCdtNtfctn": content})


def failure(asked: Instruction, reason: str, *, is_final: bool) -> bytes:
    """`reason` is LACK, MONY, or LINK for the fault of another in the pool."""
    if asked.move.asset == CASH:
        status = {"OrgnlEndToEndId": asked.name, "TxSts": "RJCT" if is_final else "PDNG", "StsRsnInf/Rsn/Cd": "AM04"}
        content = {"GrpHdr": _header(asked.name, asked.day), "TxInfAndSts": status}
        return _labelled("pacs.002.001.14", {"FIToFIPmtStsRpt": content})
    advice = {
        "TxId/AcctOwnrTxId": asked.name,
        "PrcgSts/Canc/Rsn/Cd/Cd": "CANS" if is_final else None,
        "SttlmSts/Flng/Rsn/Cd/Cd": reason,
    }
    return _labelled("sese.024.001.12", {"SctiesSttlmTxStsAdvc": advice})


def cancellation(asked: Cancellation, day: date, *, is_granted: bool) -> bytes:
    if not asked.is_payment:
        state = "Canc" if is_granted else "Dnd"
        advice = {"CxlReqRef": asked.name, f"PrcgSts/{state}/NoSpcfdRsn": "NORE"}
        return _labelled("sese.027.001.07", {"SctiesTxCxlReqStsAdvc": advice})
    content = {
        "Assgnmt": {
            "Id": asked.name,
            "Assgnr/Agt/FinInstnId/Othr/Id": "SIMULATED",
            "Assgne/Agt/FinInstnId/Othr/Id": HOUSE,
            "CreDtTm": _header(asked.name, day)["CreDtTm"],
        },
        "Sts/Conf": "CNCL" if is_granted else "RJCR",
        "CxlDtls/TxInfAndSts": {"OrgnlEndToEndId": asked.name, "TxCxlSts": "ACCR" if is_granted else "RJCR"},
    }
    return _labelled("camt.029.001.13", {"RsltnOfInvstgtn": content})


def statement(name: str, day: date, holdings: Mapping[str, Mapping[str, int]]) -> Iterator[bytes]:
    """Its pages. `holdings` is by account and ISIN."""
    others = sorted(account for account, held in holdings.items() if account != HOUSE and any(held.values()))
    pages = [others[start : start + ACCOUNTS_IN_A_PAGE] for start in range(0, len(others), ACCOUNTS_IN_A_PAGE)] or [[]]
    for number, accounts in enumerate(pages, 1):
        content = {
            "Pgntn": {"PgNb": number, "LastPgInd": "true" if number == len(pages) else "false"},
            "StmtGnlDtls": {
                "StmtId": name,
                "StmtDtTm/Dt": day,
                "Frqcy/Cd": "DAIL",
                "UpdTp/Cd": "COMP",
                "StmtBsis/Cd": "SETT",
                "ActvtyInd": "true",
                "SubAcctInd": "true",
            },
            "SfkpgAcct/Id": HOUSE,
            "BalForAcct": _balances(holdings.get(HOUSE, {})) if number == 1 else None,
            "SubAcctDtls": [
                {"SfkpgAcct/Id": each, "ActvtyInd": "true", "BalForSubAcct": _balances(holdings[each])}
                for each in accounts
            ],
        }
        yield _labelled("semt.002.001.11", {"SctiesBalCtdyRpt": content})


def _balances(held: Mapping[str, int]) -> list[dict[str, Any]]:
    return [
        {
            "FinInstrmId/ISIN": isin,
            "AggtBal": {"ShrtLngInd": "LONG" if quantity > 0 else "SHOR", "Qty/Qty/Qty/Unit": abs(quantity)},
        }
        for isin, quantity in sorted(held.items())
        if quantity
    ]
