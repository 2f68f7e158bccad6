"""Long PDFs are asked for, and made by a worker."""

from dataclasses import asdict

from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from core import clock, formats
from core.printing.worker import MOST_ROWS, Printer, Progress, joined, progress_in
from core.refusals import Refusal
from core.web.pdf import load_weasyprint
from portal.reports.models import Report
from portal.reports.printing import parts
from portal.reports.printing.models import PrintedPart, Printout


def printouts_of(report: Report) -> QuerySet[Printout]:
    """The one in the reader's language, if it was asked for."""
    return Printout.objects.filter(report=report, language=translation.get_language(), replaced_by=report.replaced_by)


def finished_pdf(report: Report) -> bytes | None:
    content = printouts_of(report).values_list("content", flat=True).first()
    return bytes(content) if content else None


def progress_of(report: Report) -> Progress:
    return progress_in(printouts_of(report))


def check_printable(report: Report) -> None:
    if report.row_count > MOST_ROWS:
        message = _("A PDF has at most %(limit)s rows. The XLSX and CSV files have them all.")
        raise Refusal("too_many_rows", message % {"limit": formats.number(MOST_ROWS)})


def ask_for_pdf(report: Report) -> None:
    """Asking twice makes one. After a failure, it goes on from the part that failed."""
    check_printable(report)
    load_weasyprint()
    if printouts_of(report).exists():
        printouts_of(report).filter(has_failed=True).update(has_failed=False)
        return
    wanted = Printout(
        report=report, language=translation.get_language() or "", replaced_by=report.replaced_by, asked_at=clock.now()
    )
    Printout.objects.bulk_create([wanted], ignore_conflicts=True)


def _go_on(printout: Printout) -> None:
    place = parts.Place(**printout.place)
    content = parts.next_part(printout.report, place)
    PrintedPart.objects.create(printout=printout, first_row=printout.rows_done, content=content)
    printout.rows_done, printout.place = place.row, asdict(place)
    if place.row >= printout.report.row_count:
        printed = printout.parts.order_by("first_row").values_list("content", flat=True)
        printout.content = joined(bytes(each) for each in printed.iterator(chunk_size=20))
        printout.parts.all().only("id").delete()
    printout.save()


PRINTER = Printer(Printout, _go_on)
print_a_part = PRINTER.print_a_part


def print_reports() -> None:
    PRINTER.print_a_while()
