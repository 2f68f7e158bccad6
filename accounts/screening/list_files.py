"""Reads one list from its files: a published format, or else a plain table of names and documents."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from accounts.screening.documents import document_keys
from accounts.screening.lists import Listed, ListError, read_published
from core.refusals import Refusal
from core.tables.columns import Text
from core.tables.reader import read_table
from core.tables.source import Limits
from core.tables.values import folded

LIMITS = Limits(megabytes=150, rows=1_000_000)
NAME = Text("name", ("nombre", "nombre completo", "razón social", "nombre o razón social"), longest=500)
DOCUMENT_TITLES = ("documento", "document number", "número de documento", "identificación", "cédula", "nit")
DOCUMENT = Text("document", DOCUMENT_TITLES, required=False, header_required=True)
REMARKS = Text("remarks", ("observaciones",), required=False, longest=2_000)


def read_list(files: Mapping[str, bytes]) -> tuple[str, list[Listed]]:
    try:
        return read_published(files)
    except ListError as error:
        if error.code != "unknown_format" or len(files) != 1:
            raise _refusal(error.code, error.detail) from error
    [(name, content)] = files.items()
    entries = [
        Listed(
            reference=folded(f"{row['name']} {row['document']}"),
            name=row["name"],
            aliases=(),
            documents=tuple(sorted(document_keys(row["document"]))),
            is_person=None,
            remarks=row["remarks"],
        )
        for _number, row in read_table(content, (NAME, DOCUMENT, REMARKS), limits=LIMITS)
    ]
    if not entries:
        raise _refusal("empty", name)
    return "table", entries


def _refusal(code: str, detail: str) -> Refusal:
    message = {
        "unknown_format": _("These files are not one list in a known format."),
        "malformed": _("The list is damaged or cut short."),
        "encoding": _("A line is neither UTF-8 nor Western European text. Save the file again as UTF-8."),
        "empty": _("The list has no entries."),
        "too_large": _("The list is too large."),
        "companion_alone": _("OFAC's alias and comment files go together with sdn.csv."),
    }[code]
    return Refusal(f"list_{code}", f"{message} ({detail})")
