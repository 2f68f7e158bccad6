"""The marks of an OpenDocument spreadsheet."""

from zipfile import ZipFile

from lxml import etree

from core.tables.values import Flaw
from core.tables.workbooks.marks import Marks, Place, check_extent

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def marks_of(archive: ZipFile) -> dict[str, Marks]:
    """By sheet name."""
    sheets: dict[str, Marks] = {}
    marks, row, column, width = Marks(), 0, 0, 0
    tags = [_TABLE + name for name in ("table", "table-row", "table-column")]
    with archive.open("content.xml") as content:
        for _event, element in etree.iterparse(content, tag=tags, resolve_entities=False):
            is_hidden = element.get(_TABLE + "visibility", "visible") != "visible"
            if element.tag == _TABLE + "table":
                sheets[element.get(_TABLE + "name")] = marks
                marks, row, column, width = Marks(), 0, 0, 0
            elif element.tag == _TABLE + "table-column":
                first, column = column, column + _count(element, "columns-repeated")
                if is_hidden:
                    marks.hide_columns(first, column - 1)
            else:
                rows = range(row, row + _count(element, "rows-repeated"))
                if filled := _mark_cells(element, rows, marks):
                    width = max(width, filled)
                    check_extent(rows.stop, width)
                    marks.hidden_rows.update(rows if is_hidden else ())
                row = rows.stop
            element.clear()
    return sheets


def _count(element: etree._Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _mark_cells(element: etree._Element, rows: range, marks: Marks) -> int:
    """Returns the row's width, up to its last cell with anything in it."""
    column = width = 0
    for cell in element.iterchildren(_TABLE + "table-cell", _TABLE + "covered-table-cell"):
        columns = range(column, column + _count(cell, "columns-repeated"))
        column = columns.stop
        if not (cell.get(_VALUE_TYPE) or cell.get(_TABLE + "formula")):
            continue
        width = column
        check_extent(rows.stop, width)
        if flaw := _flaw(cell):
            marks.flaws |= {Place(row, each): flaw for row in rows for each in columns}
        first = Place(rows.start, columns.start)
        last = Place(first.row + _count(cell, "rows-spanned") - 1, first.column + _count(cell, "columns-spanned") - 1)
        if last != first:
            marks.merged.append((first, last))
    return width


def _flaw(cell: etree._Element) -> Flaw | None:
    formula = cell.get(_TABLE + "formula")
    shown = "".join(text for paragraph in cell.iterchildren("{*}p") for text in paragraph.itertext())
    if cell.get(_CALC_VALUE_TYPE) == "error" or (formula and shown.startswith(("#", "Err:"))):
        return Flaw("error", shown or "#N/A")
    # A formula that gave an empty text has no type either, but has an empty paragraph.
    if formula and not cell.get(_VALUE_TYPE) and cell.find("{*}p") is None:
        return Flaw("formula", formula.removeprefix("of:"))
    return None
