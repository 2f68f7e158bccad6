"""The columns of a file of clients. Headers and choices are understood as the portal words them, in both languages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.sas.holder import HOLDER_FIELDS, Holder, country_choices
from accounts.sas.models import OPENING_FIELDS, Account
from accounts.screening.person_columns import CHECK_DIGIT, check_name, full_name, name_columns, with_check_digit
from core.tables.columns import Choice, Code, Column, Flag, Text
from core.tables.reader import Table, read_table
from core.tables.source import Limits
from core.tables.values import BadValue, Style, clean, folded

LIMITS = Limits(megabytes=10, unpacked_megabytes=100, rows=10_000)
ACCOUNT_FIELDS = tuple(name for name in OPENING_FIELDS if name != "is_unknown_foreign")
ALIASES = {
    "document_type": ("tipo documento", "tipo de identificación"),
    "document_number": ("document", "documento", "número documento", "identificación", "número de identificación"),
    "name": ("nombre", "nombre completo", "nombre o razón social", "nombres y apellidos", "full name"),
    "ciiu": ("actividad económica",),
    "kind": ("account type", "tipo de cuenta"),
    "code": ("account", "cuenta"),
    "omnibus": ("ómnibus",),
    "deceval_number": ("deceval", "número deceval"),
    "custodian": ("custodio",),
}
# With the codes of the tax authority, DIAN.
DOCUMENT_TYPES = {
    "CC": ("cédula", "NUIP", "13", "91"),
    "NIT": ("31",),
    "CE": ("tarjeta de extranjería", "TE", "21", "22"),
    "PA": ("41",),
    "TI": ("12",),
    "RC": ("11",),
    "EX": ("42", "50"),
    "PEP": ("permiso especial de permanencia", "47"),
    "PPT": ("permiso por protección temporal", "permiso de protección temporal", "48"),
}
EXAMPLES = (
    {"document_type": "CC", "document_number": "1000000001", "name": "Ejemplo Persona Natural", "ciiu": "0010"}
    | {"kind": "isa", "deceval_number": "7000001"},
    {"document_type": "NIT", "document_number": "900000001-2", "name": "Ejemplo Empresa S.A.S.", "ciiu": "6499"}
    | {"kind": "isa", "deceval_number": "7000002"},
)
EXAMPLE_DEFAULTS = {"country": "CO", "tax_status": "taxpayer", "book": "cash"}


@dataclass(frozen=True, kw_only=True)
class Country(Column):
    def parse(self, cell: Any, style: Style) -> str:
        if code := _country_codes().get(folded(clean(cell))):
            return code
        raise BadValue(_("Write the country's name or its two-letter code."))


def _in_each_language(word: Any) -> tuple[str, ...]:
    words = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            words.append(str(word))
    return tuple(words)


@cache
def _country_codes() -> dict[str, str]:
    codes: dict[str, str] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            codes |= {folded(word): code for code, name in country_choices() for word in (code, name)}
    return codes


def _column(field: Any, required: bool) -> Column:
    name = field.name
    aliases = (*_in_each_language(field.verbose_name), *ALIASES.get(name, ()))
    if name == "country":
        return Country(name, aliases)
    if name == "kind":
        return Choice(
            name, aliases, required=False, choices={"isa": (), "isa_gross": ("mila",), "osa": ("osa_client",)}
        )
    if field.choices:
        choices = {value: _in_each_language(label) for value, label in field.choices}
        if name == "document_type":
            choices = {value: (*words, *DOCUMENT_TYPES[value]) for value, words in choices.items()}
        return Choice(name, aliases, required=required, choices=choices)
    if field.get_internal_type() == "BooleanField":
        return Flag(name, aliases, required=False)
    if name in ("name", "category", "venues", "document_number", "deceval_number", "dcv_contract", "dcv_portfolio"):
        return Text(name, aliases, required=required, longest=field.max_length)
    return Code(
        name, aliases, required=required, width={"ciiu": 4, "code": 5, "omnibus": 5, "cash_account": 5}.get(name, 0)
    )


@cache
def columns() -> tuple[Column, ...]:
    return (
        *(_column(Holder._meta.get_field(name), name in HOLDER_FIELDS[:6]) for name in HOLDER_FIELDS),
        *(_column(Account._meta.get_field(name), False) for name in ACCOUNT_FIELDS),
        Flag("agents_may_view", ("consulta del agente",), required=False, default=True),
    )


def read_clients(content: bytes, stated: Style) -> Table:
    """Each row under `columns`, with its name and its NIT put together."""
    accepted = [each for column in columns() for each in (name_columns(column) if column.name == "name" else [column])]
    table = read_table(content, [*accepted, CHECK_DIGIT], check=_check_client, stated=stated, limits=LIMITS)
    for _number, row in table:
        row["name"] = full_name(row)
        if row["document_type"] == Holder.DocumentType.NIT:
            row["document_number"] = with_check_digit(row["document_number"], row[CHECK_DIGIT.name])
    return table


def _check_client(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield from check_name(row)
    written = re.search(r"[-–]\s*(\d)$", row["document_number"])
    if written and row[CHECK_DIGIT.name] not in ("", written[1]):
        yield CHECK_DIGIT.name, _("The NIT's check digit does not match its number.")


def example_rows() -> list[list[str]]:
    return [[(EXAMPLE_DEFAULTS | example).get(column.name, "") for column in columns()] for example in EXAMPLES]
