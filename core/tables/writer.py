"""One row iterator feeds every export format."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice
from typing import IO, Any

import xlsxwriter

from core.clock import BOGOTA

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SHEET_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers stay numbers."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    if isinstance(value, datetime):
        return f"{value.astimezone(BOGOTA):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, (int, date, time)):
        return str(value)
    text = str(value)
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def csv_chunks(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    lines = chain([header], rows)
    while batch := list(islice(lines, 1000)):
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows([csv_cell(value) for value in row] for row in batch)
        yield buffer.getvalue()


def write_xlsx(file: IO[bytes], header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        patterns = {
            int: "#,##0",
            Decimal: "#,##0.00####",
            date: "yyyy-mm-dd",
            time: "hh:mm:ss",
            datetime: "yyyy-mm-dd hh:mm:ss",
        }
        styles = {kind: workbook.add_format({"num_format": pattern}) for kind, pattern in patterns.items()}
        as_text = workbook.add_format({"num_format": "@"})

        def add_sheet() -> Any:
            sheet = workbook.add_worksheet()
            sheet.set_column(0, len(header) - 1, 19, as_text)  # what is typed later keeps its leading zeros
            sheet.freeze_panes(1, 0)
            for place, title in enumerate(header):
                sheet.write_string(0, place, str(title), bold)
            return sheet

        sheet = add_sheet()
        for index, row in enumerate(rows):
            line = index % SHEET_ROWS + 1
            if index and line == 1:
                sheet = add_sheet()
            for place, value in enumerate(row):
                if isinstance(value, datetime):
                    value = value.astimezone(BOGOTA).replace(tzinfo=None)
                if type(value) in styles:
                    sheet.write(line, place, value, styles[type(value)])
                elif value is not None:
                    sheet.write_string(line, place, str(value))
