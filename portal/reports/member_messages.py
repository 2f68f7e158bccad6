"""A member's frozen reports as ISO 20022 messages."""

from collections.abc import Iterator
from typing import Any

from accounts.models import Account
from accounts.sas.models import HOUSE_KINDS
from clearing.depository.iso20022 import document, party, pesos
from core.clock import BOGOTA
from core.money import PESO
from portal.reports.models import Report

HOUSE_ACCOUNTS = HOUSE_KINDS


def cash_statement(report: Report) -> bytes:
    """camt.053. The clearing house does not know a member's bank balance, so each statement opens at zero."""
    code, name, at = _heading(report)
    rows = list(report.stored_rows())
    earlier = Report.versions.filter(kind=report.kind, member=report.member, business_date__lte=report.business_date)
    balances = (("OPBD", 0), ("CLBD", sum(row[3] for row in rows)))
    statement = {
        "Id": name,
        "ElctrncSeqNb": earlier.values("business_date").distinct().count(),
        "CreDtTm": at,
        "Acct": {"Id/Othr/Id": code, "Ccy": PESO},
        "Bal": [{"Tp/CdOrPrtry/Cd": kind, **_signed(sum_), "Dt/Dt": report.business_date} for kind, sum_ in balances],
        "Ntry": [
            {
                "NtryRef": entry,
                **_signed(amount),
                "Sts/Cd": "BOOK",
                "BookgDt/Dt": day,
                "ValDt/Dt": day,
                "BkTxCd/Prtry/Cd": key.partition(":")[0][:35],
                "AddtlNtryInf": key,
            }
            for entry, day, key, amount, *_later in rows
        ],
    }
    return document("camt.053.001.12", {"BkToCstmrStmt": {"GrpHdr": {"MsgId": name, "CreDtTm": at}, "Stmt": statement}})


def margin_report(report: Report, *, own_only: bool = False) -> bytes:
    """secl.005. A general clearing member answers for its non-clearing members' accounts too."""
    code, name, at = _heading(report)
    cleared = [] if own_only else _cleared_for(report)
    # The schema asks for at least one account, so a member with none reports zero under its own code.
    accounts = [account for each in (report, *cleared) for account in _margin_accounts(each)]
    content = {
        "RptParams": {"RptId": name, "RptDtAndTm/DtTm": at, "RptCcy": PESO, "ClctnDtAndTm": at, "Frqcy": "DAIL"},
        "Pgntn": {"PgNb": 1, "LastPgInd": "true"},
        "ClrMmb": party(report.clearer),
        "RptDtls": accounts or [_margin_account(report, code, Account.Kind.OWN, required=0, posted=0)],
    }
    return document("secl.005.001.02", {"MrgnRpt": content})


def _cleared_for(report: Report) -> list[Report]:
    """As they stood at that close."""
    assert report.member
    same_close = Report.versions.filter(
        business_date=report.business_date, kind=report.kind, replaced_by=report.replaced_by
    )
    others = same_close.filter(clearer=report.member.code).exclude(member=report.member)
    return list(others.select_related("member").order_by("member__code"))


def _margin_accounts(report: Report) -> Iterator[dict[str, Any]]:
    code = _heading(report)[0]
    for account, kind, required, posted, *_later in report.stored_rows():
        yield _margin_account(report, f"{code}/{account}", kind, required=required, posted=posted)


def _margin_account(report: Report, name: str, kind: str, *, required: int, posted: int) -> dict[str, Any]:
    code = _heading(report)[0]
    return {
        "MrgnAcct": {"Id": name, "Tp": "HOUS" if kind in HOUSE_ACCOUNTS else "CLIE"},
        "NonClrMmb/Id": party(code) if code != report.clearer else None,
        "MrgnClctn": {
            "TtlMrgnAmt/Amt": pesos(required),
            "MrgnRslt/DfcitAmt" if required > posted else "MrgnRslt/XcssAmt": pesos(required - posted),
        },
    }


def _heading(report: Report) -> tuple[str, str, str]:
    assert report.member
    at = report.frozen_at.astimezone(BOGOTA).isoformat(timespec="seconds")
    return report.member.code, str(report), at


def _signed(amount: int) -> dict[str, Any]:
    return {"Amt": pesos(amount), "CdtDbtInd": "DBIT" if amount < 0 else "CRDT"}
