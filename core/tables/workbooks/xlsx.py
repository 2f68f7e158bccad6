"""The marks of an Office Open XML workbook."""

import io
import posixpath
import re
from zipfile import ZipFile

from lxml import etree

from core.tables.values import Flaw
from core.tables.workbooks.marks import Marks, Place, check_extent

_CELL_WITH_VALUE = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')
# Most sheets have none of these, and are not parsed a second time.
_SIGNS = (rb'hidden=["\'][1t]', rb't=["\']e["\']', rb"<f[\s>/]", rb":f[\s>/]", rb' ht=["\']0(?:\.0*)?["\']')
_TRUE = ("1", "true")


def marks_of(archive: ZipFile) -> dict[str, Marks]:
    """By sheet name."""
    for name in archive.namelist():
        if "worksheets/" in name:
            _check_extent(archive.read(name))
    parser = etree.XMLParser(resolve_entities=False)
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    workbook = etree.fromstring(archive.read(parts["xl/workbook.xml"]), parser)
    links = etree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]), parser)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # Libraries that cannot compute store a zero for each formula, and ask Excel to compute on opening.
    awaits_excel = any(each.get("fullCalcOnLoad") in _TRUE for each in workbook.iter("{*}calcPr"))
    marks = {}
    for sheet in workbook.iter("{*}sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), None)
        if target := targets.get(link):
            path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
            content = archive.read(parts.get(path) or parts[target.lower()])
            marks[sheet.get("name")] = _sheet_marks(content, awaits_excel)
    return marks


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_extent(content: bytes) -> None:
    letters, height = {b"A"}, 0
    for cell in _CELL_WITH_VALUE.finditer(content):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    check_extent(height, max(map(_column_number, letters)))


def _sheet_marks(content: bytes, awaits_excel: bool) -> Marks:
    marks, row = Marks(), -1
    if not any(re.search(sign, content) for sign in _SIGNS):
        return marks
    for _event, element in etree.iterparse(io.BytesIO(content), tag=("{*}row", "{*}col"), resolve_entities=False):
        is_hidden = element.get("hidden") in _TRUE
        if etree.QName(element).localname == "col":
            if is_hidden:
                marks.hide_columns(int(element.get("min", 1)) - 1, int(element.get("max", 1)) - 1)
            continue
        row = int(element.get("r", row + 2)) - 1
        if is_hidden or float(element.get("ht", 1)) == 0:
            marks.hidden_rows.add(row)
        column = -1
        for cell in element.iterchildren("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_number(letters.encode()) - 1 if letters else column + 1
            if flaw := _flaw(cell, awaits_excel):
                marks.flaws[Place(row, column)] = flaw
        element.clear()
    return marks


def _flaw(cell: etree._Element, awaits_excel: bool) -> Flaw | None:
    kind = cell.get("t")
    if kind == "e":
        return Flaw("error", cell.findtext("{*}v") or "#N/A")
    formula = cell.findtext("{*}f")
    if formula is None or kind == "inlineStr":
        return None
    value = cell.findtext("{*}v")
    is_empty_text = kind == "str" and value == ""
    if (not value and not is_empty_text) or (awaits_excel and value == "0"):
        return Flaw("formula", f"={formula}")
    return None
