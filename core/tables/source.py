"""Turns the bytes of a CSV file or a workbook into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from core import formats
from core.refusals import Refusal
from core.tables.encodings import WrongEncoding, decode_unmarked, wide_encoding
from core.tables.workbooks import marks, sheets
from core.tables.workbooks.marks import Marks

MEGABYTE = 1 << 20
DELIMITERS = ",;\t|"
SUFFIXES = (".csv", ".xlsx", ".xls", ".ods")
MAX_COLUMNS = marks.MAX_COLUMNS
MAX_SHEET_CELLS = marks.MAX_SHEET_CELLS
_MARKUP = re.compile(r"\s*<(?:!doctype|html|table|\?xml|meta|style)", re.IGNORECASE)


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
    sheet: str = ""
    marks: Marks = field(default_factory=Marks)
    hidden_sheets: tuple[str, ...] = ()


def check_size(size: int, limits: Limits) -> None:
    if size > limits.megabytes * MEGABYTE:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB.") % {"limit": limits.megabytes})


def too_many_rows(limits: Limits) -> Refusal:
    message = _("The file has more than %(limit)s rows. Split it.")
    return Refusal("too_many_rows", message % {"limit": formats.number(limits.rows)})


def too_wide() -> Refusal:
    message = _("A sheet has cells beyond column %(limit)s, or far below its data. Delete them.")
    return Refusal("file_too_large", message % {"limit": MAX_COLUMNS})


def grids(content: bytes, limits: Limits) -> Iterator[Grid]:
    check_size(len(content), limits)
    if sheets.is_workbook(content):
        yield from _sheets(content, limits)
        return
    text = _decode(content)
    if _MARKUP.match(text):  # some sites call their HTML tables .xls
        raise Refusal("unreadable_file", _("This is a web page or XML, not a table. Open it and save it as XLSX."))
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    for delimiter in declared[1] if declared else DELIMITERS:
        yield Grid(_csv_rows(text, delimiter), delimiter)


def _unreadable() -> Refusal:
    message = _("The file is damaged, has a password, or is not CSV, XLSX, XLS or ODS. Save it as one of those.")
    return Refusal("unreadable_file", message)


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
        for sheet in sheets.visible_sheets(content, limits.unpacked_megabytes * MEGABYTE):
            yield Grid(enumerate(sheet.rows, 1), "", sheet.name, sheet.marks, sheet.hidden_sheets)
    except sheets.Damaged as error:
        raise _unreadable() from error
    except marks.SheetTooLarge as error:
        raise too_wide() from error
    except sheets.UnpacksTooLarge as error:
        message = _("The workbook unpacks to more than %(limit)s MB.")
        raise Refusal("file_too_large", message % {"limit": limits.unpacked_megabytes}) from error
