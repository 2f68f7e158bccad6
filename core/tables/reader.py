"""The one reader behind every importer: finds the header, settles the file's style, and checks each cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core.refusals import Refusal
from core.tables import header as headers
from core.tables import source, values
from core.tables.body import Line, body_under
from core.tables.columns import Column, Date, Number
from core.tables.header import Header
from core.tables.readings import Reading, current_watch, ranges
from core.tables.source import Limits
from core.tables.values import BadValue, Style

HEADER_WITHIN_ROWS = headers.HEADER_WITHIN_ROWS
MAX_REPORTED_PROBLEMS = 1_000
UNSTATED = Style()
UPLOAD_LIMITS = Limits()


@dataclass(frozen=True)
class Problem:
    row: int
    column: str
    value: str
    message: str


class Row(NamedTuple):
    number: int
    values: dict[str, Any]


class Table(list[Row]):
    """A file's rows, with the `reading` that its preview or result shows."""

    reading = Reading()


# Checks what no single cell shows; yields the column to blame and the message.
RowCheck = Callable[[dict[str, Any]], Iterator[tuple[str, str]]]


class MalformedFile(Refusal):
    def __init__(self, problems: Sequence[Problem]) -> None:
        count = len(problems)
        message = ngettext(
            "Nothing was imported: the file has %(count)s error.",
            "Nothing was imported: the file has %(count)s errors.",
            count,
        )
        self.problems = sorted(problems, key=lambda problem: problem.row)[:MAX_REPORTED_PROBLEMS]
        super().__init__("malformed_file", message % {"count": count}, details=[*map(asdict, self.problems)])


class NoSuchHeader(MalformedFile):
    pass


def read_table(
    content: bytes,
    columns: Sequence[Column],
    *,
    check: RowCheck | None = None,
    stated: Style = UNSTATED,
    limits: Limits = UPLOAD_LIMITS,
    commas_mean_plain: bool = False,
    file: str = "",
) -> Table:
    """Every row of a CSV file or a workbook, or a refusal that lists each bad row and column.

    `stated` is what the user said about the file. With `commas_mean_plain`, a comma-separated file that
    gives no other sign has a decimal point, as a format that specifies plain CSV would have it.
    """
    header, other_sheets = _find_header(content, columns, limits)
    grid, places = header.grid, header.places
    width = max((place for place in range(len(header.cells)) if header.title(place)), default=0) + 1
    if width > source.MAX_COLUMNS:
        raise source.too_wide()
    body = body_under(header, columns, limits)
    hidden = _hidden_rows(header, body.records, stated)
    left_out = set(hidden.skipped)
    problems = [
        Problem(number, "", "", _("This row has more cells than the header. Is there an unquoted separator?"))
        for number, cells in body.records
        if grid.delimiter and any(map(values.clean, cells[width:]))
    ]
    left_out.update(problem.row for problem in problems)
    records = [line for line in body.records if line[0] not in left_out]
    cells_of = {
        name: [cells[place] if place < len(cells) else "" for _number, cells in records]
        for name, place in places.items()
    }
    style = _settle_style(columns, cells_of, stated, grid.delimiter, commas_mean_plain, body.day_first)
    rows = Table(Row(number, {}) for number, _cells in records)
    for column in columns:
        title = header.title(places[column.name]) if column.name in places else column.name
        problems += _read_column(column, title, cells_of.get(column.name, [""] * len(rows)), rows, style)
    if check:
        problems += [
            Problem(row.number, name, values.clean(row.values.get(name)), message)
            for row in rows
            if len(row.values) == len(columns)
            for name, message in check(row.values)
        ]
    if problems:
        raise MalformedFile(problems)
    skipped = {"above": header.rows_above, "note": body.notes, "hidden": hidden.skipped}
    merged = {
        row + 1 for first, last in grid.marks.merged for row in range(first.row + 1, min(last.row + 1, _end(rows)))
    }
    has_dates = any(isinstance(column, Date) and column.name in places for column in columns)
    rows.reading = Reading(
        file=file,
        sheet=grid.sheet,
        header_row=header.row,
        rows=len(rows),
        columns=[[header.title(place), name] for name, place in places.items()],
        decimal_mark=style.decimal_mark,
        day_first=style.day_first if has_dates else None,
        ignored_columns=_ignored_columns(header, records),
        skipped_rows={reason: ranges(numbers) for reason, numbers in skipped.items() if numbers},
        hidden_rows_read=ranges(hidden.read),
        hidden_columns_read=[header.title(place) for place in places.values() if place in grid.marks.hidden_columns],
        merged_rows=ranges([row.number for row in rows if row.number in merged]),
        ignored_sheets=other_sheets,
    )
    current_watch().hear(rows.reading)
    return rows


def _end(rows: Table) -> int:
    return rows[-1].number if rows else 0


class _Hidden(NamedTuple):
    skipped: list[int]
    read: list[int]


def _hidden_rows(header: Header, records: list[Line], stated: Style) -> _Hidden:
    """A filter may hide what was annulled or only what was done with, so the user must say."""
    hidden = [number for number, _cells in records if number - 1 in header.grid.marks.hidden_rows]
    choice = stated.hidden_rows or current_watch().hidden_rows
    if hidden and not choice:
        message = _("These rows are hidden or filtered out: %(rows)s. Say whether to skip or to read hidden rows.")
        raise Refusal("hidden_rows", message % {"rows": ranges(hidden)}, field="hidden_rows")
    return _Hidden(skipped=hidden, read=[]) if choice == "skip" else _Hidden(skipped=[], read=hidden)


def _ignored_columns(header: Header, records: list[Line]) -> list[str]:
    """By title; one that has values but no title, by its position."""
    taken = set(header.places.values())
    ignored = []
    for place in range(min(len(header.cells), source.MAX_COLUMNS)):
        if place in taken:
            continue
        if title := header.title(place):
            ignored.append(" ".join(title.split())[:60])
        elif any(values.clean(cells[place]) for _number, cells in records if place < len(cells)):
            ignored.append(f"#{place + 1}")
    return ignored


def header_with(content: bytes, columns: Sequence[Column], limits: Limits = UPLOAD_LIMITS) -> list[str]:
    """The titles of the header that has `columns`, or none; for an importer that knows several layouts."""
    try:
        return [values.clean(title) for title in _find_header(content, columns, limits)[0].cells]
    except NoSuchHeader:
        return []


def read_record(record: Any, columns: Sequence[Column], check: RowCheck | None = None) -> dict[str, Any]:
    """One JSON object under the same columns as a file's row, so that both ways in agree."""
    if not isinstance(record, Mapping):
        raise Refusal("invalid", _("Expected a JSON object."))
    result: dict[str, Any] = {}
    errors = [(str(name)[:40], _("Unknown field.")) for name in record.keys() - {column.name for column in columns}]
    for column in columns:
        try:
            result[column.name] = column.read(record.get(column.name), values.PLAIN)
        except BadValue as error:
            errors.append((column.name, str(error)))
    if check and not errors:
        errors += check(result)
    if errors:
        details = [{"field": name, "message": message} for name, message in errors]
        raise Refusal("invalid", _("Some fields are not valid."), details=details)
    return result


def _read_column(column: Column, title: str, cells: list[Any], rows: list[Row], style: Style) -> list[Problem]:
    problems = []
    known: dict[Any, Any] = {}  # most columns repeat a few values
    swapped = values.half_converted(cells) if isinstance(column, Date) else set()
    for row, cell in zip(rows, cells, strict=True):
        if cell not in known:
            try:
                if cell in swapped:
                    raise BadValue(
                        _(
                            "A spreadsheet turned only part of this column into dates, and may have swapped this "
                            "day and month. Load the original download, or write the dates as YYYY-MM-DD."
                        )
                    )
                known[cell] = column.read(cell, style)
            except BadValue as error:
                problems.append(Problem(row.number, title, values.clean(cell)[:60], str(error)))
                continue
        row.values[column.name] = known[cell]
    return problems


def _find_header(content: bytes, columns: Sequence[Column], limits: Limits) -> tuple[Header, list[str]]:
    """With the names of the other sheets."""
    search = headers.search(content, columns, limits)
    if not search.found:
        message = _("The header has no such column.")
        if search.hidden_sheets:
            message += " " + _("Hidden sheets are not read: %(names)s.") % {"names": ", ".join(search.hidden_sheets)}
        raise NoSuchHeader([Problem(1, name, "", message) for name in search.missing])
    for each in search.found:
        if twice := sorted({name for name in each.names if name and each.names.count(name) > 1}):
            raise MalformedFile([Problem(each.row, name, "", _("This column appears twice.")) for name in twice])
    header = max(search.found, key=lambda candidate: len(candidate.places))
    if len(search.found) > 1 and not header.grid.delimiter:
        raise Refusal("several_sheets", _("More than one sheet has these columns. Send one sheet per file."))
    return header, [name for name in (*search.sheets, *search.hidden_sheets) if name != header.grid.sheet]


def _settle_style(
    columns: Sequence[Column],
    cells_of: dict[str, list[Any]],
    style: Style,
    delimiter: str,
    commas_mean_plain: bool,
    titled_day_first: bool | None,
) -> Style:
    """Complete `style` from the cells that read only one way, where they all agree."""

    def texts(kind: type[Column]) -> set[str]:
        cells = (cell for column in columns if isinstance(column, kind) for cell in cells_of.get(column.name, ()))
        return {values.clean(cell) for cell in set(cells) if isinstance(cell, str)}

    if style.decimal_mark is None:
        readings = (values.number_readings(text) for text in texts(Number) if not text.isdigit())
        marks = {next(iter(reading)) for reading in readings if len(reading) == 1}
        if not marks and commas_mean_plain and delimiter == ",":
            marks = {"."}
        style = replace(style, decimal_mark=marks.pop() if len(marks) == 1 else None)
    if style.day_first is None:
        orders = {titled_day_first, *map(values.day_first_evidence, texts(Date))} - {None}
        if not orders and (delimiter == ";" or style.decimal_mark == ","):  # as Colombian Excel saves
            orders = {True}
        style = replace(style, day_first=orders.pop() if len(orders) == 1 else None)
    return style
