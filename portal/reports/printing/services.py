"""Long PDFs are asked for, and made by a worker. Each part commits alone, so a crash loses only that one."""

import logging
import time
from dataclasses import asdict
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Case, Q, QuerySet, Value, When
from django.utils import translation
from django.utils.translation import gettext as _

from core import clock, formats
from core.refusals import Refusal
from core.web.pdf import load_weasyprint
from portal.reports.models import Report
from portal.reports.printing import parts
from portal.reports.printing.models import PrintedPart, Printout

log = logging.getLogger(__name__)

MOST_ROWS = 200_000
KEPT_FOR = timedelta(days=7)
SECONDS_AT_A_TIME = 3  # the timetable may be waiting for the same worker


class Progress(NamedTuple):
    state: str
    rows_done: int


def printouts_of(report: Report) -> QuerySet[Printout]:
    """The one in the reader's language, if it was asked for."""
    return Printout.objects.filter(report=report, language=translation.get_language(), replaced_by=report.replaced_by)


def finished_pdf(report: Report) -> bytes | None:
    content = printouts_of(report).values_list("content", flat=True).first()
    return bytes(content) if content else None


def progress_of(report: Report) -> Progress:
    finished = Q(content__isnull=False)
    state = Case(
        When(finished, then=Value("ready")), When(has_failed=True, then=Value("failed")), default=Value("printing")
    )
    found = printouts_of(report).values_list(state, "rows_done").first()
    return Progress(*found) if found else Progress("not_asked", 0)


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


def print_reports() -> None:
    Printout.objects.filter(asked_at__lt=clock.now() - KEPT_FOR).only("id").delete()
    deadline = time.monotonic() + SECONDS_AT_A_TIME
    while print_a_part() and time.monotonic() < deadline:
        pass


@transaction.atomic
def print_a_part() -> bool:
    """Whether there was one to print. The least advanced goes first, so a long report holds no short one back."""
    waiting = Printout.objects.filter(content=None, has_failed=False).order_by("rows_done", "id")
    printout = waiting.select_for_update(skip_locked=True).first()
    if printout is None:
        return False
    try:
        with transaction.atomic(), translation.override(printout.language):
            _go_on(printout)
    except Exception:
        log.exception("The PDF of %s failed", printout)
        Printout.objects.filter(pk=printout.pk).update(has_failed=True)
    return True


def _go_on(printout: Printout) -> None:
    place = parts.Place(**printout.place)
    content = parts.next_part(printout.report, place)
    PrintedPart.objects.create(printout=printout, first_row=printout.rows_done, content=content)
    printout.rows_done, printout.place = place.row, asdict(place)
    if place.row >= printout.report.row_count:
        printed = printout.parts.order_by("first_row").values_list("content", flat=True)
        printout.content = parts.joined(bytes(each) for each in printed.iterator(chunk_size=20))
        printout.parts.all().only("id").delete()
    printout.save()
