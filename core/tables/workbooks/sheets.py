"""The visible sheets of a workbook, with their errors in place and their merged cells filled."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.tables.values import Flaw, clean
from core.tables.workbooks import ods, xls, xlsx
from core.tables.workbooks.marks import Marks, Place, SheetTooLarge

_ZIP_SIGNATURE = b"PK\x03\x04"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, CalamineError, etree.XMLSyntaxError, struct.error),
    *(EOFError, RuntimeError, LookupError, ValueError),
)


class Damaged(Exception):
    pass


class UnpacksTooLarge(Exception):
    pass


class Sheet(NamedTuple):
    name: str
    rows: list[list[Any]]
    marks: Marks
    hidden_sheets: tuple[str, ...]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, xls.SIGNATURE))


def visible_sheets(content: bytes, unpacked_bytes: int) -> Iterator[Sheet]:
    try:
        marks = _marks_of(content, unpacked_bytes)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if isinstance(marks, list):
            marks = dict(zip(workbook.sheet_names, marks, strict=True))
        sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        hidden = tuple(each.name for each in sheets if each.visible != SheetVisibleEnum.Visible)
        for name in (each.name for each in sheets if each.name not in hidden):
            sheet, its_marks = workbook.get_sheet_by_name(name), marks[name]
            its_marks.merged += [(Place(*first), Place(*last)) for first, last in sheet.merged_cell_ranges or ()]
            yield Sheet(name, _as_seen(sheet.to_python(skip_empty_area=False), its_marks), its_marks, hidden)
    except SheetTooLarge:
        raise
    except _DAMAGE as error:
        raise Damaged from error


def _marks_of(content: bytes, unpacked_bytes: int) -> dict[str, Marks] | list[Marks]:
    if content.startswith(xls.SIGNATURE):
        return xls.marks_of(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > unpacked_bytes:
        raise UnpacksTooLarge
    return ods.marks_of(archive) if "content.xml" in archive.namelist() else xlsx.marks_of(archive)


def _as_seen(rows: list[list[Any]], marks: Marks) -> list[list[Any]]:
    for place, flaw in marks.flaws.items():
        rows += [[] for _each in range(len(rows), place.row + 1)]
        _put(rows[place.row], place.column, flaw)
    for first, last in marks.merged:
        if first.row >= len(rows) or first.column >= len(rows[first.row]):
            continue
        value = rows[first.row][first.column]
        for cells in rows[first.row : last.row + 1]:
            # A record that is merely two rows tall is not two records.
            if clean(value) and any(map(clean, cells)):
                _put(cells, first.column, value)
                for column in range(first.column + 1, min(last.column + 1, len(cells))):
                    cells[column] = Flaw("merged", "")
    return rows


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value
