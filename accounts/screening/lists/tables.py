"""The lists published as CSV: OFAC's SDN with its companions, and the UK's consolidated list."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from accounts.screening.lists.entry import Listed, ListError, build_entry, surnames_first
from accounts.screening.lists.numbers import keys_in_field, keys_in_remarks

TableKind = Literal["sdn", "alt", "comments", "addresses", "uk"]

_HEADER_WITHIN_ROWS = 30
_OFAC_NULL = "-0-"
_OFAC_ALIAS_TYPES = {"aka", "fka", "nka"}
_OFAC_CRAFT = {"vessel", "aircraft"}
_OFAC_WEAK_ALIAS = re.compile(r"[afn]\.k\.a\. '(.+?)'(?=;|\.?$)")
_IS_PERSON = {"individual": True, "entity": False, "": False}
_UK_REQUIRED = {"name 6", "name 1", "group type", "group id"}
_UK_DOCUMENTS = ("passport number", "passport details", "ni number", "national identification number")
# The older layout files ships as entities; only the way their IMO number is written tells them from their owners.
_UK_SHIP = re.compile(r"\bIMO: \d{7}|^\(IMO number: \d{7}\)")


@dataclass(frozen=True, slots=True)
class Table:
    file_name: str
    text: str
    delimiter: str = ","

    def kind(self) -> TableKind | None:
        """What the first lines look like."""
        lines = self.text[:20_000].splitlines()[:_HEADER_WITHIN_ROWS]
        try:
            head = [next(csv.reader([line], delimiter=self.delimiter), []) for line in lines]
        except csv.Error:
            return None
        if any(set(_titles(row)) >= _UK_REQUIRED for row in head):
            return "uk"
        first = [cell.strip() for cell in head[0]] if head else []
        if len(first) < 2 or not first[0].isdigit():
            return None
        if len(first) == 12 and (_OFAC_NULL in first or first[2] in _OFAC_CRAFT):
            return "sdn"
        if len(first) == 5 and first[2] in _OFAC_ALIAS_TYPES:
            return "alt"
        if len(first) == 6 and first[1].isdigit() and _OFAC_NULL in first:
            return "addresses"
        return "comments" if len(first) == 2 else None

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        """Each row that is not blank, after its place in the file."""
        reader = csv.reader(io.StringIO(self.text, newline=""), delimiter=self.delimiter, strict=True)
        try:
            for row in reader:
                if any(cell.strip() for cell in row):
                    yield f"{self.file_name}:{reader.line_num}", row
        except csv.Error as error:
            raise ListError("malformed", f"{self.file_name}:{reader.line_num}") from error


def _type(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip(" .").lower()


def _titles(row: list[str]) -> list[str]:
    return [cell.strip().lower() for cell in row]


def read_ofac_csv(sdn: Table, alt: Table | None, comments: Table | None) -> list[Listed]:
    records = {row[0]: (place, row) for place, row in _ofac_rows(sdn, width=12)}
    aliases = _companion_texts(alt, set(records), width=5, column=3)
    overflow = _companion_texts(comments, set(records), width=2, column=1)
    entries = []
    for reference, (place, row) in records.items():
        kind = _type(row[2])
        if kind in _OFAC_CRAFT:
            continue
        # OFAC cuts long remarks anywhere, even inside a number, so the parts join with nothing between.
        remarks = (row[11] + "".join(overflow[reference])).strip()
        names = [row[1], *aliases[reference], *_OFAC_WEAK_ALIAS.findall(remarks)]
        keys = keys_in_remarks(remarks)
        entries.append(
            build_entry(reference, names, keys, is_person=_IS_PERSON.get(kind), remarks=remarks, place=place)
        )
    return entries


def _ofac_rows(table: Table, *, width: int) -> Iterator[tuple[str, list[str]]]:
    for place, row in table.rows():
        cut_in_last_field = row[-1] in ("-", "-0") or (not row[-1] and table.text.endswith(table.delimiter))
        if len(row) != width or not row[0].isdigit() or cut_in_last_field:
            raise ListError("malformed", place)
        yield place, ["" if cell.strip() == _OFAC_NULL else cell for cell in row]


def _companion_texts(table: Table | None, known: set[str], *, width: int, column: int) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = defaultdict(list)
    for place, row in _ofac_rows(table, width=width) if table else ():
        if row[0] not in known:  # the main file is cut short, or of another edition
            raise ListError("malformed", place)
        texts[row[0]].append(row[column])
    return texts


def read_uk_csv(table: Table) -> list[Listed]:
    """One entry per group: the file repeats a group for each of its names, birth dates and addresses."""
    header: list[str] = []
    groups: dict[str, list[dict[str, str]]] = defaultdict(list)
    for place, row in table.rows():
        cells = [cell.strip() for cell in row]
        if not header:
            header = _titles(row) if set(_titles(row)) >= _UK_REQUIRED else []
            continue
        record = dict(zip(header, cells, strict=False))
        if len(cells) != len(header) or not record["group id"].isdigit():
            raise ListError("malformed", place)
        groups[record["group id"]].append(record)
    return [_uk_entry(records, table.file_name) for records in groups.values() if not _is_uk_ship(records[0])]


def _is_uk_ship(record: dict[str, str]) -> bool:
    kind = _type(record["group type"])
    older_layout = "ni number" in record
    return kind == "ship" or (
        older_layout and kind == "entity" and bool(_UK_SHIP.search(record.get("other information", "")))
    )


def _uk_entry(records: list[dict[str, str]], file_name: str) -> Listed:
    records.sort(key=lambda record: record.get("alias type", "").lower() not in ("prime alias", "primary name"))
    main = records[0]
    names = [
        surnames_first(record["name 6"], " ".join(record.get(f"name {part}", "") for part in range(1, 6)))
        for record in records
    ]
    names += [record.get("name non-latin script", "") for record in records]
    fields = {record.get(column, "") for record in records for column in _UK_DOCUMENTS}
    return build_entry(
        main["group id"],
        names,
        (key for field in fields for key in keys_in_field(field)),
        is_person=_IS_PERSON.get(_type(main["group type"])),
        remarks=main.get("other information", ""),
        place=f"{file_name}: {main['group id']}",
    )
