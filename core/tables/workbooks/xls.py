"""The marks of an Excel 97-2003 workbook: BIFF records, in a stream of a compound file."""

from collections.abc import Iterator, Sequence
from struct import unpack, unpack_from

from core.tables.values import Flaw
from core.tables.workbooks.marks import Marks, Place, check_extent

SIGNATURE = bytes.fromhex("d0cf11e0a1b11ae1")

_FIRST_SPECIAL_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR_BYTES = 64
_SMALL_STREAM_BELOW = 4_096
_DIRECTORY_ENTRY_BYTES = 128

_BEGIN, _END, _SHEET, _PASSWORD = 0x809, 0x0A, 0x85, 0x2F
_ROW, _COLUMNS, _FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS = 0x208, 0x7D, 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS, 0x203, 0x204, 0x27E, 0xFD, 0xD6}
_ROW_IS_HIDDEN, _COLUMN_IS_HIDDEN = 0x20, 0x01
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def marks_of(content: bytes) -> list[Marks]:
    """In the order of the sheets."""
    stream = _workbook_stream(content)
    starts = []
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("The workbook is encrypted")
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
    marks = {start: _sheet_marks(stream, start) for start in set(starts)}
    return [marks[start] for start in starts]


def _sheet_marks(stream: bytes, start: int) -> Marks:
    marks = Marks()
    for kind, body in _records(stream, start):
        if kind == _ROW:
            row, flags = unpack_from("<H10xH", body)
            if flags & _ROW_IS_HIDDEN:
                marks.hidden_rows.add(row)
        elif kind == _COLUMNS:
            first, last, flags = unpack_from("<HH4xH", body)
            if flags & _COLUMN_IS_HIDDEN:
                marks.hide_columns(first, last)
        elif kind in _CELLS:
            place = Place(*unpack_from("<HH", body))
            last = unpack("<H", body[-2:])[0] if kind == _SEVERAL_NUMBERS else place.column
            check_extent(place.row + 1, last + 1)
            if (code := _error_code(kind, body[6:])) is not None:
                marks.flaws[place] = Flaw("error", _ERRORS.get(code, "#N/A"))
    return marks


def _error_code(kind: int, value: bytes) -> int | None:
    if kind == _BOOLEAN_OR_ERROR:
        code, is_error = unpack_from("BB", value)
        return code if is_error else None
    if kind == _FORMULA:
        result_type, code, not_a_number = unpack_from("<BxB3xH", value)
        return code if (result_type, not_a_number) == (2, 0xFFFF) else None
    return None


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at `position`, less the parts within it, which are charts."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    shift, directory_start, small_table_start, index_sector = unpack_from("<30xH16xI8xI4xI", content)
    if shift not in (9, 12):
        raise ValueError("Not a sector size")
    size = 1 << shift
    sectors = _cut(content[size:], size)
    index = list(unpack_from("<109I", content, 76))
    while index_sector < _FIRST_SPECIAL_SECTOR and len(index) < len(sectors):
        *more, index_sector = _numbers(sectors[index_sector])
        index += more
    table = _numbers(b"".join(sectors[each] for each in index if each < _FIRST_SPECIAL_SECTOR))
    entries = _cut(_chain(sectors, table, directory_start), _DIRECTORY_ENTRY_BYTES)
    named = {entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower(): entry for entry in entries[::-1]}
    start, length = unpack_from("<II", named.get("workbook") or named["book"], 116)
    if length < _SMALL_STREAM_BELOW:  # small streams share the root entry's
        shared = _chain(sectors, table, unpack_from("<I", entries[0], 116)[0])
        table = _numbers(_chain(sectors, table, small_table_start))
        sectors = _cut(shared, _SMALL_SECTOR_BYTES)
    return _chain(sectors, table, start)[:length]


def _cut(content: bytes, size: int) -> list[bytes]:
    return [content[start : start + size] for start in range(0, len(content), size)]


def _numbers(content: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(content) // 4}I", content)


def _chain(sectors: Sequence[bytes], following: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < _FIRST_SPECIAL_SECTOR:
        if len(parts) == len(sectors):
            raise ValueError("The sectors form a loop")
        parts.append(sectors[sector])
        sector = following[sector]
    return b"".join(parts)
