"""Tables and sanctions lists tell UTF-16 in one way."""

import io
import struct
import zipfile

import pytest
import xlsxwriter

from accounts.screening.list_files import read_list
from core.tables.encodings import wide_encoding

LATIN_OPENING = "name;document\n" + "王伟" * 60 + ";1\n"
LATIN_BODY = "Имя\nname;document\nAna Prueba Uno;52123456\n"


@pytest.mark.parametrize("text", [LATIN_OPENING, LATIN_BODY], ids=["opening", "body"])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_wide_text_is_told_by_its_mark_or_its_latin_characters(text, encoding):
    assert wide_encoding(text.encode(encoding)) == encoding


@pytest.mark.parametrize("content", [b"", b"a", LATIN_BODY.encode(), "Muñoz".encode("cp1252"), bytes(300)])
def test_other_bytes_are_not_wide_text(content):
    assert wide_encoding(content) is None


def test_a_workbook_that_opens_with_zeros_is_not_taken_for_a_damaged_utf_16_list():
    plain, padded = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["name", "document"])
        sheet.write_row(1, 0, ["Ana Prueba Uno", "52123456"])
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(padded, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            part.extra = struct.pack("<HH", 0xA220, 516) + bytes(516)  # room to grow, as Excel leaves
            target.writestr(part, content)
    assert wide_encoding(padded.getvalue()) is None
    list_format, [entry] = read_list({"own.xlsx": padded.getvalue()})
    assert (list_format, entry.name) == ("table", "Ana Prueba Uno")
