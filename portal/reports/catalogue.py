"""Every kind of report, and the columns that one had when it was fixed."""

from dataclasses import replace

from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.layout import Column, Layout
from portal.reports.member_reports import MEMBER_REPORTS
from portal.reports.models import Report
from portal.reports.operator_reports import OPERATOR_REPORTS
from portal.reports.statement_rows import COLUMNS as STATEMENT_COLUMNS

LAYOUTS: dict[str, Layout] = MEMBER_REPORTS | OPERATOR_REPORTS | AGENT_REPORTS
COLUMNS = {Report.Kind.STATEMENT.value: STATEMENT_COLUMNS, **{kind: each.columns for kind, each in LAYOUTS.items()}}


def columns_of(report: Report) -> list[Column]:
    """The first edition showed the ledger's keys, and its reports still do."""
    columns = [each for each in COLUMNS[report.kind] if each.since <= report.edition]
    return [replace(each, words=None) for each in columns] if report.edition == 1 else columns
