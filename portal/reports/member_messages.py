"""A member's frozen reports as ISO 20022 messages."""

from typing import Any

from accounts.models import Account
from accounts.sas.models import HOUSE_KINDS
from clearing.depository.iso20022 import document, party
from core.clock import BOGOTA
from core.money import PESO
from portal.reports.models import Report

HOUSE_ACCOUNTS = HOUSE_KINDS


def cash_statement(report: Report) -> bytes:
    """camt.053. The clearing house does not know a member's bank balance, so each statement opens at zero."""
    code, name, at = _heading(report)
    rows = list(report.stored_rows())
    balances = (("OPBD", 0), ("CLBD", sum(row[3] for row in rows)))
    statement = {
        "Id": name,
        "CreDtTm": at,
        "Acct": {"Id/Othr/Id": code, "Ccy": PESO},
        "Bal": [{"Tp/CdOrPrtry/Cd": kind, **_signed(sum_), "Dt/Dt": report.business_date} for kind, sum_ in balances],
        "Ntry": [
            {
                "NtryRef": entry,
                **_signed(amount),
                "Sts/Cd": "BOOK",
                "BookgDt/Dt": day,
                "BkTxCd/Prtry/Cd": key.partition(":")[0][:35],
                "AddtlNtryInf": key,
            }
            for entry, day, key, amount, *_later in rows
        ],
    }
    return document("camt.053.001.12", {"BkToCstmrStmt": {"GrpHdr": {"MsgId": name, "CreDtTm": at}, "Stmt": statement}})


def margin_report(report: Report) -> bytes:
    """secl.005. The schema asks for at least one account, so a member with none reports zero under its own code."""
    code, name, at = _heading(report)
    rows = list(report.stored_rows()) or [[None, Account.Kind.OWN, 0, 0]]
    content = {
        "RptParams": {"RptId": name, "RptDtAndTm/DtTm": at, "RptCcy": PESO, "ClctnDtAndTm": at, "Frqcy": "DAIL"},
        "Pgntn": {"PgNb": 1, "LastPgInd": "true"},
        "ClrMmb": party(report.clearer),
        "RptDtls": [
            {
                "MrgnAcct": {
                    "Id": f"{code}/{account}" if account else code,
                    "Tp": "HOUS" if kind in HOUSE_ACCOUNTS else "CLIE",
                },
                "MrgnClctn": {
                    "TtlMrgnAmt/Amt": _pesos(required),
                    "MrgnRslt/DfcitAmt" if required > posted else "MrgnRslt/XcssAmt": _pesos(required - posted),
                },
            }
            for account, kind, required, posted, *_later in rows
        ],
    }
    return document("secl.005.001.02", {"MrgnRpt": content})


def _heading(report: Report) -> tuple[str, str, str]:
    assert report.member
    at = report.frozen_at.astimezone(BOGOTA).isoformat(timespec="seconds")
    return report.member.code, str(report), at


def _pesos(amount: int) -> dict[str, Any]:
    return {"@Ccy": PESO, ".": abs(amount)}


def _signed(amount: int) -> dict[str, Any]:
    return {"Amt": _pesos(amount), "CdtDbtInd": "DBIT" if amount < 0 else "CRDT"}
