"""Reads one list from its files: a published format, or else a plain table of names and documents."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from accounts.screening.documents import document_keys
from accounts.screening.lists import Listed, ListError
from accounts.screening.lists.entry import Edition
from accounts.screening.lists.published import read_edition
from accounts.screening.person_columns import CHECK_DIGIT, check_name, full_name, name_columns, with_check_digit
from core.refusals import Refusal
from core.tables.columns import Text
from core.tables.reader import read_table
from core.tables.source import Limits
from core.tables.values import folded
from core.tables.workbooks.sheets import is_workbook

LIMITS = Limits(megabytes=150, rows=1_000_000)
NAME = Text(
    "name", ("nombre", "nombre completo", "nombre o razón social", "nombres y apellidos", "full name"), longest=500
)
DOCUMENT_TITLES = ("documento", "document number", "número de documento", "identificación", "cédula", "nit")
DOCUMENT = Text("document", DOCUMENT_TITLES, required=False, header_required=True)
REMARKS = Text("remarks", ("observaciones",), required=False, longest=2_000)


def read_subjects(content: bytes, file: str = "") -> list[tuple[str, str]]:
    """The name and document of each row. Either may be empty."""
    rows = read_table(content, (*name_columns(NAME), DOCUMENT, CHECK_DIGIT), limits=LIMITS, file=file)
    return [(full_name(row), _document(row)) for _number, row in rows]


def read_list(files: Mapping[str, bytes]) -> tuple[str, list[Listed]]:
    edition = read_list_edition(files)
    return edition.format, edition.entries


def read_list_edition(files: Mapping[str, bytes]) -> Edition:
    if len(files) != 1 or not any(map(is_workbook, files.values())):
        try:
            return read_edition(files)
        except ListError as error:
            if error.code != "unknown_format" or len(files) != 1:
                raise _refusal(error.code, error.detail) from error
    [(name, content)] = files.items()
    columns = (*name_columns(NAME), DOCUMENT, CHECK_DIGIT, REMARKS)
    entries = [
        Listed(
            reference=folded(f"{full_name(row)} {row['document']}"),
            name=full_name(row, surnames_first=True),
            aliases=(),
            documents=tuple(sorted(document_keys(_document(row)))),
            is_person=None,
            remarks=row["remarks"],
        )
        for _number, row in read_table(content, columns, check=check_name, limits=LIMITS, file=name)
    ]
    if not entries:
        raise _refusal("empty", name)
    return Edition("table", entries)


def _document(row: dict[str, Any]) -> str:
    return with_check_digit(row["document"], row[CHECK_DIGIT.name])


def _refusal(code: str, detail: str) -> Refusal:
    message = {
        "unknown_format": _("These files are not one list in a known format."),
        "malformed": _("The list is damaged or cut short."),
        "encoding": _("A line is neither UTF-8 nor Western European text. Save the file again as UTF-8."),
        "empty": _("The list has no entries."),
        "too_large": _("The list is too large."),
        "companion_alone": _("OFAC's alias and comment files go together with their main file, such as sdn.csv."),
    }[code]
    return Refusal(f"list_{code}", f"{message} ({detail})")
