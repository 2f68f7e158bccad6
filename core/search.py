"""Finds text whatever its case, accents and word order, also on a database with no locale and no extensions."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from django.db import models
from django.db.models import Func, Q, QuerySet
from django.db.models.lookups import Contains

from core.database import query

MAX_LENGTH = 100
MAX_WORDS = 8
_ACCENTS = re.compile("[\u0300-\u036f]")
# Letters with a stroke have no decomposition, and the C locale does not lower them.
_STROKED, _PLAIN = "ØøŁłĐđ", "oolldd"
_UNSTROKE = str.maketrans(_STROKED, _PLAIN)


def fold(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFD", text)).translate(_UNSTROKE).lower()


class Folded(Func):
    """`fold`, in SQL. Plain ASCII skips the costly part."""

    template = (
        "lower(CASE WHEN octet_length(%(expressions)s) = length(%(expressions)s) THEN %(expressions)s ELSE translate("
        f"regexp_replace(normalize(%(expressions)s, NFD), '{_ACCENTS.pattern}', '', 'g'),"
        f" '{_STROKED}', '{_PLAIN}') END)"
    )
    output_field = models.TextField()


def words_of(text: str) -> list[str]:
    return fold(text[:MAX_LENGTH]).replace("\0", " ").replace(",", " ").split()[:MAX_WORDS]


def containing(word: str, *fields: str) -> Q:
    return Q(*(Contains(Folded(field), word) for field in fields), _connector=Q.OR)


def numbered(word: str) -> Q:
    """The row whose id is the word."""
    number = word.removeprefix("#")
    return Q(pk=int(number)) if re.fullmatch("[0-9]{1,18}", number) else Q(pk__in=[])


def with_every_word(rows: QuerySet, text: str, matches: Callable[[str], Q]) -> QuerySet:
    words = words_of(text)
    return rows.filter(*map(matches, words)) if words else rows.none()


def spellings(model: type[models.Model], column: str, prefix: str) -> list[str]:
    """The mixes of capitals and small letters in which `prefix` starts some value of an indexed, C-collated column.

    It walks the index letter by letter, so a table written by the million needs no second index.
    """
    rows = query(
        f"""WITH RECURSIVE found(prefix) AS (
                SELECT ''::text COLLATE "C"
                UNION ALL
                SELECT prefix || letter
                FROM found, substr(%(typed)s, length(prefix) + 1, 1) typed,
                     LATERAL (SELECT upper(typed) UNION SELECT lower(typed) UNION SELECT typed) cases(letter)
                WHERE typed <> '' AND starts_with(
                    (SELECT min("{column}") FROM {model._meta.db_table} WHERE "{column}" >= prefix || letter),
                    prefix || letter))
            SELECT prefix FROM found WHERE length(prefix) = length(%(typed)s)""",
        {"typed": prefix},
    )
    return [spelling for (spelling,) in rows]


def any_of(lookup: str, values: Iterable[Any]) -> Q:
    return Q(Q(pk__in=[]), *(Q(**{lookup: value}) for value in values), _connector=Q.OR)
