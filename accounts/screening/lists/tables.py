"""The lists published as CSV: OFAC's SDN with its companions, the UK's and the EU's."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from accounts.screening.lists.entry import Listed, ListError, build_entry, fullest_name, surnames_first
from accounts.screening.lists.numbers import keys_in_field, keys_in_remarks

TableKind = Literal["sdn", "alt", "comments", "addresses", "uk", "eu"]

_HEADER_WITHIN_ROWS = 30
_OFAC_NULL = "-0-"
_OFAC_ALIAS_TYPES = {"aka", "fka", "nka"}
_OFAC_CRAFT = {"vessel", "aircraft"}
_OFAC_WEAK_ALIAS = re.compile(r"[afn]\.k\.a\. '(.+?)'(?=;|\.?$)")
_IS_PERSON = {"individual": True, "entity": False, "": False}
_UK_REQUIRED = {"name 6", "name 1", "group type", "group id"}
# The UK Sanctions List of 2026 has new titles for the columns of the consolidated list that it replaced.
_UK_RENAMED = {
    "unique id": "group id",
    "designation type": "group type",
    "individual, entity, ship": "group type",
    "name type": "alias type",
}
_UK_DOCUMENTS = (
    *("passport number", "passport details", "ni number", "national identification number"),
    *("national identifier number", "business registration number (s)"),
)
_GROUP_ID = re.compile(r"[A-Z]{0,5}\d+")
_EU_CRAFT = ("vessel", "ship", "aircraft")
_EU_REQUIRED = {"entity_logicalid", "namealias_wholename"}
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
        if any(set(_titles(row)) >= _EU_REQUIRED for row in head):
            return "eu"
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
    titles = [" ".join(cell.lower().split()) for cell in row]
    return titles if "group id" in titles else [_UK_RENAMED.get(title, title) for title in titles]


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
    groups = _grouped_records(table, _UK_REQUIRED, "group id")
    return [_uk_entry(records, table.file_name) for records in groups if not _is_uk_ship(records[0])]


def _grouped_records(table: Table, required: set[str], key: str) -> list[list[dict[str, str]]]:
    header: list[str] = []
    groups: dict[str, list[dict[str, str]]] = defaultdict(list)
    for place, row in table.rows():
        cells = [cell.strip() for cell in row]
        if not header:
            header = _titles(row) if set(_titles(row)) >= required else []
            continue
        record = dict(reversed([*zip(header, cells, strict=False)]))  # of two columns with one title, the first
        if len(cells) != len(header) or not _GROUP_ID.fullmatch(record[key]):
            raise ListError("malformed", place)
        groups[record[key]].append(record)
    return list(groups.values())


def read_eu_csv(table: Table) -> list[Listed]:
    """One entry per entity: the file has a row for each of its names, documents and addresses."""
    groups = _grouped_records(table, _EU_REQUIRED, "entity_logicalid")
    return [_eu_entry(records, table.file_name) for records in groups if _eu_kind(records[0]) not in _EU_CRAFT]


def _eu_kind(record: dict[str, str]) -> str:
    return _type(record.get("entity_subjecttype_classificationcode") or record.get("entity_subjecttype", ""))


def _eu_entry(records: list[dict[str, str]], file_name: str) -> Listed:
    main, names, keys = records[0], [], set()
    for record in records:
        given = f"{record.get('namealias_firstname', '')} {record.get('namealias_middlename', '')}"
        names.append(fullest_name(record["namealias_wholename"], record.get("namealias_lastname", ""), given))
        if record.get("identification_typecode") not in ("imo", "swiftbic"):
            numbers = f"{record.get('identification_number', '')}; {record.get('identification_latinnumber', '')}"
            keys |= keys_in_field(numbers, country=record.get("identification_countrydescription", ""))
    return build_entry(
        main.get("entity_eu_referencenumber") or main["entity_logicalid"],
        names,
        keys,
        is_person=_eu_kind(main) in ("person", "p") if _eu_kind(main) else None,
        remarks=main.get("entity_remark", ""),
        place=f"{file_name}: {main['entity_logicalid']}",
    )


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
