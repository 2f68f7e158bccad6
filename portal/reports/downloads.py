"""Renders a frozen report in the format and language asked for."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.utils import translation
from django.utils.http import content_disposition_header

from accounts.models import User
from core.printing.worker import MOST_ROWS, ROWS_AT_ONCE
from core.web.pages import download
from core.web.pdf import pdf_response
from portal.reports import member_messages
from portal.reports.catalogue import COLUMNS as COLUMNS
from portal.reports.catalogue import columns_of
from portal.reports.models import Report
from portal.reports.printing import parts
from portal.reports.printing import services as printing
from portal.reports.views import statement_pdf

MOST_PDF_ROWS = ROWS_AT_ONCE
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
    columns, language = columns_of(report), translation.get_language()
    if extension == "xml":
        name, write = MESSAGES[report.kind]
        if own_only and report.kind == Report.Kind.MARGIN:
            write = partial(member_messages.margin_report, own_only=True)
        headers = {"Content-Disposition": content_disposition_header(True, f"{report}.{name}.xml")}
        return HttpResponse(write(report), "application/xml", headers=headers)
    if extension == "pdf":
        if report.kind == Report.Kind.STATEMENT and report.member:
            return statement_pdf(user, report.member.code, report.business_date, report.replaced_by)
        return _pdf(report)

    def values() -> Iterator[list[Any]]:
        with translation.override(language):  # a CSV is streamed after the view has returned
            for row in report.stored_rows():
                yield [column.value(cell) for column, cell in zip(columns, row, strict=False)]

    return download(str(report), extension, [str(column.title) for column in columns], values())


def is_long(report: Report) -> bool:
    return report.row_count > MOST_PDF_ROWS and report.kind != Report.Kind.STATEMENT


def _pdf(report: Report) -> HttpResponse:
    """Whoever asks for a long one before it is ready sets the worker going, and gets its first rows meanwhile."""
    if content := printing.finished_pdf(report) if is_long(report) else parts.whole(report):
        return pdf_response(str(report), content)
    if report.row_count <= MOST_ROWS:
        printing.ask_for_pdf(report)
    response = pdf_response(f"{report}-extract", parts.extract(report, MOST_PDF_ROWS))
    response["X-Extract"] = "true"
    return response
