"""Lays a report out as PDF, a bounded run of rows at a time. Sums and page numbers go on from part to part."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.printing.worker import ROWS_IN_A_PART, joined, pages_in
from core.web.pdf import render_pdf
from portal.reports import copying
from portal.reports.catalogue import LAYOUTS, columns_of
from portal.reports.layout import WITH_TOTALS, Column
from portal.reports.models import Report


@dataclass
class Place:
    """Where the next part begins. The sums are by column."""

    row: int = 0
    page: int = 1
    totals: list[int] = field(default_factory=list)
    subtotals: list[int] = field(default_factory=list)


class Cell(NamedTuple):
    text: str
    is_figure: bool


class Line(NamedTuple):
    """A row of the report or, with a title, of sums. The title spans the columns before the first sum."""

    cells: list[Cell]
    title: str = ""


def next_part(report: Report, place: Place) -> bytes:
    """Moves `place` on."""
    content = _render(report, place, ROWS_IN_A_PART)
    if place.row < report.row_count:
        place.page += pages_in(content)
    return content


def whole(report: Report) -> bytes:
    place = Place()
    parts = [next_part(report, place)]
    while place.row < report.row_count:
        parts.append(next_part(report, place))
    return parts[0] if len(parts) == 1 else joined(parts)


def extract(report: Report, most_rows: int) -> bytes:
    """The first rows alone, under a stamp that says so."""
    return _render(report, Place(), min(most_rows, ROWS_IN_A_PART), is_extract=True)


def _render(report: Report, place: Place, most_rows: int, *, is_extract: bool = False) -> bytes:
    columns, start = columns_of(report), place.row
    stored_part, skipped = divmod(start, copying.ROWS_IN_A_PART)
    rows = list(islice(report.stored_rows(stored_part), skipped, skipped + most_rows + 1))
    count = min(most_rows, report.row_count - start)
    if len(rows) < count:
        raise ValueError(f"{report} has fewer rows than it says")
    context = {
        "report": report,
        "columns": columns,
        "lines": list(_lines(report, columns, islice(zip_longest(rows, rows[1:]), count), place)),
        "title_span": next((index for index, column in enumerate(columns) if column.is_summed), 0),
        "is_first": start == 0,
        "is_all": count == report.row_count or is_extract,
        "first_page": place.page,
        "extract_of": count if is_extract else None,
    }
    place.row += count
    return render_pdf("reports/table.html", context)


def _lines(report: Report, columns: Sequence[Column], rows: Iterable[tuple[Any, Any]], place: Place) -> Iterator[Line]:
    """Each row comes with the next one, which tells whether its group, or the report, ends there."""
    layout = LAYOUTS[report.kind]
    summed = [index for index, column in enumerate(columns) if column.is_summed and report.edition >= WITH_TOTALS]
    place.totals = place.totals or [0] * len(columns)
    place.subtotals = place.subtotals or [0] * len(columns)

    def sums(title: str, figures: list[int]) -> Line:
        shown = [columns[at].shown(figures[at]) if at in summed else "" for at in range(summed[0], len(columns))]
        return Line([Cell(text, is_figure=True) for text in shown], title)

    for row, following in rows:
        yield Line([Cell(column.shown(cell), column.is_figure) for column, cell in zip(columns, row, strict=False)])
        if not summed:
            continue
        for index in summed if layout.counts(row) else ():
            place.totals[index] += row[index] or 0
            place.subtotals[index] += row[index] or 0
        if layout.has_subtotals and (following is None or following[0] != row[0]):
            label = _("Subtotal")
            yield sums(f"{label} · {columns[0].shown(row[0])}", place.subtotals)
            place.subtotals = [0] * len(columns)
        if following is None:
            yield sums(_("Total"), place.totals)
