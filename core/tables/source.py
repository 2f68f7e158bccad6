"""Turns the bytes of a CSV or XLSX file into rows of cells."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from core import formats
from core.refusals import Refusal
from core.tables.encodings import WrongEncoding, decode_unmarked, wide_encoding

MEGABYTE = 1 << 20
DELIMITERS = ",;\t|"
MAX_COLUMNS = 100
# The workbook library lays a sheet out as a full grid, so one far-away cell could exhaust the memory.
MAX_SHEET_CELLS = 40_000_000
_CELL_WITH_VALUE = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')


@dataclass(frozen=True)
class Limits:
    megabytes: int = 25
    unpacked_megabytes: int = 200
    rows: int = 200_000


@dataclass(frozen=True)
class Grid:
    """One way to see the file as rows: a sheet, or the text under one delimiter."""

    rows: Iterator[tuple[int, list[Any]]]
    delimiter: str = ""


def check_size(size: int, limits: Limits) -> None:
    if size > limits.megabytes * MEGABYTE:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB.") % {"limit": limits.megabytes})


def too_many_rows(limits: Limits) -> Refusal:
    message = _("The file has more than %(limit)s rows. Split it.")
    return Refusal("too_many_rows", message % {"limit": formats.number(limits.rows)})


def grids(content: bytes, limits: Limits) -> Iterator[Grid]:
    check_size(len(content), limits)
    if content.startswith(b"PK\x03\x04"):
        yield from _sheets(content, limits)
        return
    text = _decode(content)
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    for delimiter in declared[1] if declared else DELIMITERS:
        yield Grid(_csv_rows(text, delimiter), delimiter)


def _unreadable() -> Refusal:
    return Refusal("unreadable_file", _("The file is damaged or is neither CSV nor XLSX. Save it as one of the two."))


def _decode(content: bytes) -> str:
    encoding = wide_encoding(content)
    if content.startswith(b"%PDF") or (not encoding and b"\0" in content):
        raise _unreadable()
    try:
        text = content.decode(encoding) if encoding else decode_unmarked(content)
    except UnicodeDecodeError as error:
        raise _unreadable() from error
    except WrongEncoding as error:
        if error.is_mixed:
            message = _("Row %(row)s is in another encoding than the rest. Save the file again as UTF-8.")
        else:
            message = _("Row %(row)s is neither UTF-8 nor Western European text. Save the file again as UTF-8.")
        raise Refusal("unreadable_file", message % {"row": error.line}) from error
    if "\0" in text:
        raise _unreadable()
    return text.lstrip("\ufeff").rstrip("\x1a")


def _csv_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[Any]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        message = _("Row %(row)s cannot be read; look for a quotation mark that is never closed.")
        raise Refusal("unreadable_file", message % {"row": line}) from error


def _sheets(content: bytes, limits: Limits) -> Iterator[Grid]:
    try:
        _check_workbook(zipfile.ZipFile(io.BytesIO(content)), limits)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield Grid(iter(enumerate(rows, 1)))
    except (zipfile.BadZipFile, zlib.error, CalamineError, EOFError, NotImplementedError, RuntimeError) as error:
        raise _unreadable() from error


def _check_workbook(archive: zipfile.ZipFile, limits: Limits) -> None:
    if sum(part.file_size for part in archive.infolist()) > limits.unpacked_megabytes * MEGABYTE:
        message = _("The workbook unpacks to more than %(limit)s MB.")
        raise Refusal("file_too_large", message % {"limit": limits.unpacked_megabytes})
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise _unreadable()
    for name in archive.namelist():
        if "worksheets/" not in name:
            continue
        letters, height = {b"A"}, 0
        for cell in _CELL_WITH_VALUE.finditer(archive.read(name)):
            letters.add(cell[1])
            height = max(height, int(cell[2]))
        width = max(sum((letter - 64) * 26**place for place, letter in enumerate(each[::-1])) for each in letters)
        if width > MAX_COLUMNS or width * height > MAX_SHEET_CELLS:
            message = _("A sheet has cells beyond column %(limit)s, or far below its data. Delete them.")
            raise Refusal("file_too_large", message % {"limit": MAX_COLUMNS})
