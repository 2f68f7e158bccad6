"""What all long PDFs share. Each part commits alone, so a crash loses only that one."""

import io
import logging
import time
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Case, Q, QuerySet, Value, When
from django.utils import translation
from pypdf import PdfReader, PdfWriter

from core import clock

log = logging.getLogger(__name__)

ROWS_AT_ONCE = 1_000  # laid out while the reader waits
ROWS_IN_A_PART = 300
MOST_ROWS = 200_000
KEPT_FOR = timedelta(days=7)
SECONDS_AT_A_TIME = 3  # the timetable may be waiting for the same worker


class Progress(NamedTuple):
    state: str
    rows_done: int


def progress_in(printings: QuerySet) -> Progress:
    finished = Q(content__isnull=False)
    state = Case(
        When(finished, then=Value("ready")), When(has_failed=True, then=Value("failed")), default=Value("printing")
    )
    found = printings.values_list(state, "rows_done").first()
    return Progress(*found) if found else Progress("not_asked", 0)


class Printer(NamedTuple):
    """`go_on` lays out the next part of one row of `model`, a `Printing`, and saves it."""

    model: Any
    go_on: Callable[[Any], None]

    def print_a_while(self) -> None:
        self.model.objects.filter(asked_at__lt=clock.now() - KEPT_FOR).only("id").delete()
        deadline = time.monotonic() + SECONDS_AT_A_TIME
        while self.print_a_part() and time.monotonic() < deadline:
            pass

    @transaction.atomic
    def print_a_part(self) -> bool:
        """Whether there was one to print. The least advanced goes first, so a long PDF holds no short one back."""
        waiting = self.model.objects.filter(content=None, has_failed=False).order_by("rows_done", "id")
        printing = waiting.select_for_update(skip_locked=True).first()
        if printing is None:
            return False
        try:
            with transaction.atomic(), translation.override(printing.language):
                self.go_on(printing)
        except Exception:
            log.exception("The PDF of %s failed", printing)
            self.model.objects.filter(pk=printing.pk).update(has_failed=True)
        return True


def pages_in(content: bytes) -> int:
    return len(PdfReader(io.BytesIO(content)).pages)


def joined(parts: Iterable[bytes]) -> bytes:
    writer, file = PdfWriter(), io.BytesIO()
    for part in parts:
        reader = PdfReader(io.BytesIO(part))
        if not writer.pages:
            writer.add_metadata(dict(reader.metadata or {}))
        writer.append(reader)
    writer.write(file)
    return file.getvalue()
