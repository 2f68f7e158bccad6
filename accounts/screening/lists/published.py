"""Tells the published formats apart by their content, and hands each to its reader."""

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress

from accounts.screening.lists.editions import covered_by, published_on
from accounts.screening.lists.entry import Edition, Listed, ListError
from accounts.screening.lists.markup import read_xml
from accounts.screening.lists.tables import Table, TableKind, read_eu_csv, read_ofac_csv, read_uk_csv
from core.tables.encodings import WrongEncoding, decode_unmarked, wide_encoding

LARGEST_LIST_BYTES = 100 * 1024 * 1024
_DELIMITERS = ",;\t"  # a spreadsheet may have saved it
# Latin-1 is left to the usual reading, since a file that declares it is most often Windows-1252.
_DECLARED_ENCODING = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["'](?!iso-8859-1["'])((?:windows|iso|cp|gb|big5|shift|euc|koi8)[\w-]*)""",
    re.IGNORECASE,
)


def read_published(files: Mapping[str, bytes]) -> tuple[str, list[Listed]]:
    """The format and the entries of one list."""
    edition = read_edition(files)
    return edition.format, edition.entries


def read_edition(files: Mapping[str, bytes]) -> Edition:
    """One list, given its files by name. It loads whole, or raises ListError."""
    file_names = ", ".join(files)
    if sum(map(len, files.values())) > LARGEST_LIST_BYTES:
        raise ListError("too_large", file_names)
    decoded, garbled = {}, []
    for name, content in files.items():
        try:
            decoded[name] = _without_end_mark(_decode(name, content))
        except WrongEncoding as error:  # it is ours to refuse only if it turns out to be a published list
            decoded[name] = _without_end_mark(content.removeprefix(codecs.BOM_UTF8).decode("latin-1"))
            garbled.append(f"{name}:{error.line}")
    texts = {name: text for name, text in decoded.items() if text.strip()}
    if not texts:
        raise ListError("empty", file_names)
    name, text = next(iter(texts.items()))
    if len(texts) == 1 and text.lstrip().startswith("<"):
        list_format, entries = read_xml(name, text)
    else:
        list_format, entries = _read_tables(texts)
    if garbled:
        raise ListError("encoding", garbled[0])
    if not entries:
        raise ListError("empty", file_names)
    return Edition(
        list_format, entries, published_on(list_format, text), covered_by(list_format, "".join(texts.values()))
    )


def ofac_part(content: bytes) -> tuple[TableKind | None, set[str]]:
    """Which of OFAC's files this is, if any, and the numbers of the entries that its rows are about."""
    text = content.decode(wide_encoding(content) or "utf-8-sig", "replace").lstrip()
    kind = next(filter(None, (Table("", text, delimiter).kind() for delimiter in _DELIMITERS)), None)
    return kind, set(re.findall(r'^"?(\d+)"?[,;\t]', text, re.MULTILINE)) if kind else set()


def _read_tables(texts: Mapping[str, str]) -> tuple[str, list[Listed]]:
    tables: dict[TableKind, Table] = {}
    for name, text in texts.items():
        readings = (Table(name, text.lstrip(), delimiter) for delimiter in _DELIMITERS)
        known = [(kind, table) for table in readings if (kind := table.kind())]
        if not known or known[0][0] in tables:
            raise ListError("unknown_format", name)
        tables.update(known[:1])
    file_names = ", ".join(texts)
    if len(tables) > 1 and tables.keys() & {"uk", "eu"}:
        raise ListError("unknown_format", file_names)
    if "uk" in tables:
        return "uk_csv", read_uk_csv(tables["uk"])
    if "eu" in tables:
        return "eu_csv", read_eu_csv(tables["eu"])
    if "sdn" in tables:
        return "ofac_csv", read_ofac_csv(tables["sdn"], tables.get("alt"), tables.get("comments"))
    # Two columns with no header may just as well be somebody's own table of documents and names.
    if set(tables) == {"comments"} and "; " not in tables["comments"].text:
        raise ListError("unknown_format", file_names)
    raise ListError("companion_alone", file_names)


def _decode(name: str, content: bytes) -> str:
    if encoding := wide_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            raise ListError("malformed", name) from error
    if declared := _DECLARED_ENCODING.match(content):
        for encoding in ("utf-8", declared[1].decode()):  # an editor that saves as UTF-8 leaves the declaration
            with suppress(UnicodeDecodeError, LookupError):
                return content.decode(encoding)
    return decode_unmarked(content)


def _without_end_mark(text: str) -> str:
    body, end_mark, rest = text.rpartition("\x1a")
    return body if end_mark and not rest.strip() else text
