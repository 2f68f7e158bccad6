"""Names and documents as people's own tables hold them: a name in up to four columns, a check digit in its own."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from stdnum.co import nit

from core.tables.columns import Column, Text
from core.tables.values import folded

_PARTS = {
    "given_names": ("nombres", "primer nombre", "nombre 1", "first name", "first names", "given name", "forename"),
    "middle_name": ("segundo nombre", "otros nombres", "nombre 2", "middle names", "second name"),
    "surnames": ("apellidos", "apellido", "primer apellido", "apellido 1", "1er apellido", "surname", "last name"),
    "second_surname": ("segundo apellido", "apellido 2", "2do apellido", "second last name"),
    "company_name": ("razón social",),
}
NAME_PARTS = tuple(Text(name, aliases, required=False, longest=500) for name, aliases in _PARTS.items())
CHECK_DIGIT = Text("check_digit", ("dv", "dígito de verificación", "dígito verificación"), required=False, longest=1)


def name_columns(whole: Column) -> tuple[Column, ...]:
    """The column of the whole name, and those that may complete or replace it."""
    stand_ins = ("given_names", "company_name")
    return (replace(whole, required=False, header_required=True, unless=stand_ins), *NAME_PARTS)


def full_name(row: Mapping[str, Any], *, surnames_first: bool = False) -> str:
    """Under `Nombre`, beside a column of surnames, some files have the given names and others the whole name."""
    whole, surnames = row["name"], _joined(row["surnames"], row["second_surname"])
    given = _joined(row["given_names"], row["middle_name"])
    if row["company_name"] and not surnames:
        return row["company_name"]  # a name beside it is a contact's or a brand
    if _words(whole) > _words(surnames) and _words(whole) >= _words(given):
        return whole
    given = _joined(row["given_names"] or whole, row["middle_name"])
    if row["company_name"] and not _words(row["company_name"]) <= _words(f"{given} {surnames}"):
        return row["company_name"]
    return f"{surnames}, {given}" if surnames_first and surnames and given else _joined(given, surnames)


def check_name(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if not full_name(row):
        yield "name", _("A value is required.")


def with_check_digit(document: str, digit: str) -> str:
    """The number may have its digit already, after a hyphen or as a company's tenth."""
    if not digit.isdigit() or not document:
        return document
    digits = re.sub(r"\D", "", document)
    is_whole = len(digits) == 10 and digits[0] in "6789" and nit.is_valid(digits)
    if digits.endswith(digit) and (is_whole or re.search(r"[-–]\s*\d$", document)):
        return document
    return f"{document}-{digit}"


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _words(text: str) -> set[str]:
    return set(map(folded, text.split()))
