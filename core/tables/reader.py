"""The one reader behind every importer: finds the header, settles the file's style, and checks each cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core.refusals import Refusal
from core.tables import source, values
from core.tables.columns import Column, Date, Number
from core.tables.source import Grid, Limits
from core.tables.values import BadValue, Style

HEADER_WITHIN_ROWS = 30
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
) -> list[Row]:
    """Every row of a CSV or XLSX file, or a refusal that lists each bad row and column.

    `stated` is what the user said about the file. With `commas_mean_plain`, a comma-separated file that
    gives no other sign has a decimal point, as a format that specifies plain CSV would have it.
    """
    grid, header, places = _find_header(content, columns, limits)
    filled = ((number, cells) for number, cells in grid.rows if any(map(values.clean, cells)))
    body = list(islice(filled, limits.rows + 1))
    if len(body) > limits.rows:
        raise source.too_many_rows(limits)
    width = max(place for place, title in enumerate(header) if values.clean(title)) + 1
    problems = [
        Problem(number, "", "", _("This row has more cells than the header. Is there an unquoted separator?"))
        for number, cells in body
        if grid.delimiter and any(map(values.clean, cells[width:]))
    ]
    shifted = {problem.row for problem in problems}
    body = [(number, cells) for number, cells in body if number not in shifted and cells != header]
    cells_of = {
        name: [cells[place] if place < len(cells) else "" for _number, cells in body] for name, place in places.items()
    }
    style = _settle_style(columns, cells_of, stated, grid.delimiter, commas_mean_plain)
    rows = [Row(number, {}) for number, _cells in body]
    for column in columns:
        title = values.clean(header[places[column.name]]) if column.name in places else column.name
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
    return rows


def header_with(content: bytes, columns: Sequence[Column], limits: Limits = UPLOAD_LIMITS) -> list[str]:
    """The titles of the header that has `columns`, or none; for an importer that knows several layouts."""
    try:
        return [values.clean(title) for title in _find_header(content, columns, limits)[1]]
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
    for row, cell in zip(rows, cells, strict=True):
        if cell not in known:
            try:
                known[cell] = column.read(cell, style)
            except BadValue as error:
                problems.append(Problem(row.number, title, values.clean(cell)[:60], str(error)))
                continue
        row.values[column.name] = known[cell]
    return problems


def _find_header(content: bytes, columns: Sequence[Column], limits: Limits) -> tuple[Grid, list[Any], dict[str, int]]:
    names = {values.folded(title): column.name for column in columns for title in (column.name, *column.aliases)}
    needed = [column.name for column in columns if column.required or column.header_required]
    missing = needed
    found = []
    for grid in source.grids(content, limits):
        for number, cells in islice(grid.rows, HEADER_WITHIN_ROWS):
            titled = [names.get(values.folded(values.clean(cell)[:100])) for cell in cells[: source.MAX_COLUMNS]]
            missing = min(missing, absent := [name for name in needed if name not in titled], key=len)
            if absent:
                continue
            if twice := sorted({name for name in titled if name and titled.count(name) > 1}):
                raise MalformedFile([Problem(number, name, "", _("This column appears twice.")) for name in twice])
            found.append((grid, cells, {name: place for place, name in enumerate(titled) if name}))
            break
    if not found:
        raise NoSuchHeader([Problem(1, name, "", _("The header has no such column.")) for name in missing])
    if len(found) > 1 and not found[0][0].delimiter:
        raise Refusal("several_sheets", _("More than one sheet has these columns. Send one sheet per file."))
    return max(found, key=lambda candidate: len(candidate[2]))


def _settle_style(
    columns: Sequence[Column], cells_of: dict[str, list[Any]], style: Style, delimiter: str, commas_mean_plain: bool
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
        orders = {values.day_first_evidence(text) for text in texts(Date)} - {None}
        if not orders and (delimiter == ";" or style.decimal_mark == ","):  # as Colombian Excel saves
            orders = {True}
        style = replace(style, day_first=orders.pop() if len(orders) == 1 else None)
    return style
