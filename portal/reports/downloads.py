"""Renders a frozen report in the format and language asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.utils import translation
from django.utils.http import content_disposition_header

from accounts.models import User
from core.web.pages import download
from core.web.pdf import pdf_response, render_pdf
from portal.reports import member_messages, statement_rows
from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.layout import Column
from portal.reports.member_reports import MEMBER_REPORTS
from portal.reports.models import Report
from portal.reports.operator_reports import OPERATOR_REPORTS
from portal.reports.views import statement_pdf

MOST_PDF_ROWS = 300
COLUMNS: dict[str, Sequence[Column]] = {
    Report.Kind.STATEMENT: statement_rows.COLUMNS,
    **{kind: layout.columns for kind, layout in (MEMBER_REPORTS | OPERATOR_REPORTS | AGENT_REPORTS).items()},
}
MESSAGES: dict[str, tuple[str, Callable[[Report], bytes]]] = {
    Report.Kind.CASH: ("camt.053", member_messages.cash_statement),
    Report.Kind.MARGIN: ("secl.005", member_messages.margin_report),
}


def formats_of(report: Report) -> dict[str, str]:
    """Each extension, with its name."""
    usual = {"pdf": "PDF", "xlsx": "XLSX", "csv": "CSV"}
    return usual | {"xml": MESSAGES[report.kind][0]} if report.kind in MESSAGES else usual


def report_file(user: User, report: Report, extension: str, *, own_only: bool = False) -> HttpResponseBase:
    if extension not in formats_of(report):
        raise Http404
    columns, language = _columns(report), translation.get_language()
    if extension == "xml":
        name, write = MESSAGES[report.kind]
        if own_only and report.kind == Report.Kind.MARGIN:
            write = partial(member_messages.margin_report, own_only=True)
        headers = {"Content-Disposition": content_disposition_header(True, f"{report}.{name}.xml")}
        return HttpResponse(write(report), "application/xml", headers=headers)
    if extension == "pdf":
        if report.kind == Report.Kind.STATEMENT and report.member:
            return statement_pdf(user, report.member.code, report.business_date, report.replaced_by)
        return pdf_response(str(report), _pdf(report, columns))

    def values() -> Iterator[list[Any]]:
        with translation.override(language):  # a CSV is streamed after the view has returned
            for row in report.stored_rows():
                yield [column.value(cell) for column, cell in zip(columns, row, strict=False)]

    return download(str(report), extension, [str(column.title) for column in columns], values())


def _columns(report: Report) -> Sequence[Column]:
    """The first edition showed the ledger's keys, and its reports still do."""
    return [replace(each, words=None) if report.edition == 1 else each for each in COLUMNS[report.kind]]


def _pdf(report: Report, columns: Sequence[Column]) -> bytes:
    rows = [
        [(column.shown(cell), column.is_figure) for column, cell in zip(columns, row, strict=False)]
        for row in islice(report.stored_rows(), MOST_PDF_ROWS)
    ]
    return render_pdf("reports/table.html", {"report": report, "columns": columns, "rows": rows})
