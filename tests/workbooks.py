"""The same sheet as XLSX, ODS and XLS. The last two are written from their specifications."""

import io
import zipfile
from pathlib import Path
from struct import pack

import xlsxwriter

FILES = Path(__file__).with_name("files")
ERROR = "#N/A"


def sample(name):
    return (FILES / name).read_bytes()


def xlsx(rows, hidden=(), merged=None, hidden_sheet=None):
    """`hidden` counts rows from zero, and `merged` is (first row, first column, last row, last column)."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("Datos")
        if merged:
            sheet.merge_range(*merged, "")
        for line, row in enumerate(rows):
            sheet.set_row(line, options={"hidden": line in hidden})
            for place, value in enumerate(row):
                if value == ERROR:
                    sheet.write_formula(line, place, "=NA()", None, ERROR)
                else:
                    sheet.write(line, place, value)
        if hidden_sheet:
            old = book.add_worksheet("Vieja")
            old.hide()
            for line, row in enumerate(hidden_sheet):
                old.write_row(line, 0, row)
    return file.getvalue()


def ods(rows, hidden=(), merged=None, hidden_sheet=None):
    def cell(value, at):
        span = ""
        if merged and at == merged[:2]:
            span = f' table:number-rows-spanned="{merged[2] - at[0] + 1}"'
            span += f' table:number-columns-spanned="{merged[3] - at[1] + 1}"'
        if value is None:
            return "<table:covered-table-cell/>"
        kind = f'office:value-type="float" office:value="{value}"'
        if value == ERROR:
            kind = 'table:formula="of:=NA()" office:value-type="string" office:string-value="" calc:value-type="error"'
        elif isinstance(value, str):
            kind = 'office:value-type="string"'
        return f"<table:table-cell {kind}{span}><text:p>{value}</text:p></table:table-cell>"

    def table(name, style, lines):
        body = "".join(
            f'<table:table-row table:visibility="{"filter" if line in hidden else "visible"}">'
            + "".join(cell(value, (line, place)) for place, value in enumerate(row))
            + '<table:table-cell table:number-columns-repeated="1000"/></table:table-row>'
            for line, row in enumerate(lines)
        )
        rest = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        return f'<table:table table:name="{name}" table:style-name="{style}">{body}{rest}</table:table>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    styles = "".join(
        f'<style:style style:name="{shown}" style:family="table"><style:table-properties table:display="{shown}"/>'
        "</style:style>"
        for shown in ("true", "false")
    )
    tables = table("Datos", "true", rows) + (table("Vieja", "false", hidden_sheet) if hidden_sheet else "")
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calc="urn:org:documentfoundation:names:experimental:calc:'
            f'xmlns:calcext:1.0"><office:automatic-styles>{styles}</office:automatic-styles><office:body>'
            f"<office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls(rows, hidden=(), merged=None, hidden_sheet=None):
    def record(kind, body=b""):
        return pack("<HH", kind, len(body)) + body

    def part(kind, *records):
        return record(0x809, pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0x0A)

    def cells(lines):
        for line, row in enumerate(lines):
            yield record(0x208, pack("<4H4xI", line, 0, len(row), 255, 0x120 if line in hidden else 0x100))
            for place, value in enumerate(row):
                at = pack("<3H", line, place, 0)
                if value == ERROR:
                    yield record(0x06, at + pack("<BxB3xH6xH", 2, 42, 0xFFFF, 2) + b"\x1c\x2a")
                elif isinstance(value, str):
                    yield record(0x204, at + pack("<HB", len(value), 1) + value.encode("utf-16-le"))
                elif value is not None:
                    yield record(0x203, at + pack("<d", value))
        if merged:
            yield record(0xE5, pack("<5H", 1, merged[0], merged[2], merged[1], merged[3]))

    def workbook(start):
        entries = []
        for name, sheet in sheets.items():
            entries.append(record(0x85, pack("<I4B", start, name == "Vieja", 0, len(name), 0) + name.encode()))
            start += len(sheet)
        return part(5, record(0x42, pack("<H", 1200)), *entries)

    sheets = {name: part(16, *cells(each)) for name, each in (("Datos", rows), ("Vieja", hidden_sheet)) if each}
    return _compound_file(workbook(len(workbook(0))) + b"".join(sheets.values()))


def _compound_file(stream):
    """One table sector, one of directory, and the stream in the eight that follow."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        return pack("<64sHBB3I36xIQ", title, len(title), kind, 1, free, free, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack(
        "<16x5H6x9I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, end, 0, end, 0
    )
    header += pack("<109I", 0, *[free] * 108)
    table = pack("<128I", 0xFFFFFFFD, end, *range(3, 10), end, *[free] * 118)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 4096)
    return header + table + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")
