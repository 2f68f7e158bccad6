"""Tells the published formats apart by their content, and hands each to its reader."""

import codecs
from collections.abc import Mapping

from accounts.screening.lists.entry import Listed, ListError
from accounts.screening.lists.markup import read_xml
from accounts.screening.lists.tables import Table, TableKind, read_ofac_csv, read_uk_csv

LARGEST_LIST_BYTES = 100 * 1024 * 1024


def read_published(files: Mapping[str, bytes]) -> tuple[str, list[Listed]]:
    """The format and the entries of one list, given its files by name. It loads whole, or raises ListError."""
    file_names = ", ".join(files)
    if sum(map(len, files.values())) > LARGEST_LIST_BYTES:
        raise ListError("too_large", file_names)
    decoded = {name: _decode(name, content) for name, content in files.items()}
    texts = {name: text for name, text in decoded.items() if text.strip()}
    if not texts:
        raise ListError("empty", file_names)
    name, text = next(iter(texts.items()))
    if len(texts) == 1 and text.lstrip().startswith("<"):
        list_format, entries = read_xml(name, text)
    else:
        list_format, entries = _read_tables(texts)
    if not entries:
        raise ListError("empty", file_names)
    return list_format, entries


def _read_tables(texts: Mapping[str, str]) -> tuple[str, list[Listed]]:
    tables: dict[TableKind, Table] = {}
    for name, text in texts.items():
        table = Table(name, text.lstrip())
        kind = table.kind()
        if kind is None or kind in tables:
            raise ListError("unknown_format", name)
        tables[kind] = table
    file_names = ", ".join(texts)
    if "uk" in tables:
        if len(tables) > 1:
            raise ListError("unknown_format", file_names)
        return "uk_csv", read_uk_csv(tables["uk"])
    if "sdn" in tables:
        return "ofac_csv", read_ofac_csv(tables["sdn"], tables.get("alt"), tables.get("comments"))
    # Two columns with no header may just as well be somebody's own table of documents and names.
    if set(tables) == {"comments"} and "; " not in tables["comments"].text:
        raise ListError("unknown_format", file_names)
    raise ListError("companion_alone", file_names)


def _decode(name: str, content: bytes) -> str:
    if encoding := _utf16_encoding(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            raise ListError("malformed", name) from error
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode()
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    body, end_mark, rest = text.rpartition("\x1a")
    return body if end_mark and not rest.strip() else text


def _utf16_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a BOM: every format opens in ASCII, which leaves each second byte zero.
    even, odd = content[0:16:2], content[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else None
