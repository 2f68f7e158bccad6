"""Reads one cell as people type it. What reads two ways is refused unless the file's style settles it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, Literal

from django.utils.translation import gettext as _


class BadValue(ValueError):
    """Its text tells the user what is wrong with the cell."""


@dataclass(frozen=True)
class Style:
    """How a file writes numbers and dates; `None` where nothing says. `hidden_rows` is `skip` or `read`."""

    decimal_mark: str | None = None
    day_first: bool | None = None
    hidden_rows: str | None = None


@dataclass(frozen=True)
class Flaw:
    """A workbook's cell that has no value of its own, and is not empty either."""

    kind: Literal["error", "formula", "merged"]
    shown: str

    def __str__(self) -> str:
        return self.shown


PLAIN = Style(decimal_mark=".")

_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff]")
_CURRENCY = re.compile(r"COP|\$", re.IGNORECASE)
_GROUPING_SPACE = re.compile(r"(?<=\d)[\s'’‘´`](?=\d{3}(?!\d))")
# Colombians mark millions with an apostrophe, so the mark that follows it groups thousands: 1'500.000.
_MILLIONS = re.compile(r"(?<=\d)['’‘´`](?=\d{3}([.,])\d{3}(?!\d))")
# What a CSV keeps of an error cell, in English and Spanish, or of a column too narrow to show its value.
_ERROR_TEXT = re.compile(
    r"#[¡¿]?(?:N/[AD]|(?:REF|VALUE|VALOR|DIV/0|NAME|NOMBRE|NUM|NULL|NULO|SPILL|DESBORDAMIENTO|CALC|ERROR)[!?]|#{2,})"
)
_NUMBER = {
    ".": re.compile(r"(\d{1,20}|[1-9]\d{0,2}(,\d{3}){1,6})(\.\d{1,20})?|\.\d{1,20}", re.ASCII),
    ",": re.compile(r"(\d{1,20}|[1-9]\d{0,2}(\.\d{3}){1,6})(,\d{1,20})?|,\d{1,20}", re.ASCII),
}
_MIDNIGHT = r"(?:[ T]0?0:00(?::00(?:\.0+)?)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))" + _MIDNIGHT)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)" + _MIDNIGHT)
_NAMED_MONTH = re.compile(
    r"(?:(\d\d?)[-/ ](?:de )?([a-z]{3,10})\.?|([a-z]{3,10})\.? (\d\d?)),?[-/ ](?:de )?(\d{4}|\d\d)"
)
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec ene feb mar abr may jun jul ago sep oct nov dic"
_MONTHS = {name: index % 12 + 1 for index, name in enumerate(_MONTH_NAMES.split())}
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)


def folded(name: str) -> str:
    """`name` without case, accents or punctuation, for comparing headers and choices."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def clean(cell: Any) -> str:
    """The cell as trimmed text. A workbook's numbers keep the 15 digits that a spreadsheet shows."""
    if isinstance(cell, str):
        text = cell if cell.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))
        return text.strip()
    if isinstance(cell, float):
        return f"{Decimal(f'{cell:.15g}'):f}"
    return "" if cell is None else str(cell)


def check_computed(cell: Any) -> None:
    """An error is never taken for an empty cell, nor for a name."""
    if isinstance(cell, str) and "#" in cell and _ERROR_TEXT.fullmatch(cell.strip()):
        cell = Flaw("error", cell)
    if isinstance(cell, Flaw):
        messages = {
            "error": _("This cell shows a spreadsheet's error. Mend its formula, or type the value."),
            "formula": _("This formula was saved without its value. Open the file in a spreadsheet and save it again."),
            "merged": _("This cell is merged with the one on its left. Give each column its own value."),
        }
        raise BadValue(messages[cell.kind])


def read_text(cell: Any, longest: int) -> str:
    text = " ".join(clean(cell).split())
    if text.startswith('="') and text.endswith('"'):  # how a CSV keeps leading zeros in Excel
        text = text[2:-1]
    if text[:1].isdigit():
        if re.fullmatch(r"\d[.,]\d+E\+\d+", text) or (isinstance(cell, float) and len(text) > 15):
            raise BadValue(_("A spreadsheet has cut this code's digits. Format the column as text and retype it."))
        text = re.sub(r"^(\d+)[.,]00?$", r"\1", text)  # an identifier that an export took for a decimal
    if _CONTROL.search(text) or isinstance(cell, (dict, list, bool)):
        raise BadValue(_("This is not plain text."))
    if len(text) > longest:
        raise BadValue(_("At most %(limit)s characters are allowed.") % {"limit": longest})
    return text


def read_choice(cell: Any, choices: Mapping[str, tuple[str, ...]]) -> str:
    """`choices` gives, for each value, the other words that people use for it."""
    word = folded(clean(cell))
    for value, synonyms in choices.items():
        if word in map(folded, (value, *synonyms)):
            return value
    raise BadValue(_("Expected one of: %(choices)s.") % {"choices": ", ".join(choices)})


def number_readings(text: str) -> dict[str, Decimal]:
    """What `text` is worth under each decimal mark that fits it."""
    text = _MILLIONS.sub(r"\1", text)
    text = _GROUPING_SPACE.sub("", _CURRENCY.sub("", text)).replace("\N{MINUS SIGN}", "-").strip()
    factor = Decimal(1)
    if text.endswith("%"):
        text, factor = text[:-1].strip(), Decimal("0.01")
    if text.startswith("(") and text.endswith(")"):
        text, factor = text[1:-1].strip(), -factor
    elif text.startswith(("-", "+")):
        text, factor = text[1:].strip(), -factor if text[0] == "-" else factor
    return {
        mark: Decimal(text.replace("," if mark == "." else ".", "").replace(",", ".")) * factor
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def read_number(cell: Any, style: Style, whole: bool = False) -> Decimal:
    if isinstance(cell, (int, float, Decimal)) and not isinstance(cell, bool):
        value = Decimal(clean(cell))
        if value.is_finite() and abs(value.adjusted()) < 20:
            return value
        raise BadValue(_("This is not a number."))
    text = clean(cell)
    if text.isascii() and text.isdigit() and len(text) < 20:
        return Decimal(text)
    readings = number_readings(text)
    if not readings:
        raise BadValue(_("This is not a number."))
    values = set(readings.values())
    if whole and len(values) > 1:  # nobody counts 1.234 shares, while 1.000 may be one or a thousand
        values = {value for value in values if value == value.to_integral_value()}
        if len(values) > 1 and style.decimal_mark and readings[style.decimal_mark] == max(values, key=abs):
            return readings[style.decimal_mark]
        if len(values) == 1 and (not style.decimal_mark or readings[style.decimal_mark] in values):
            return values.pop()
    elif len(values) == 1:
        return values.pop()
    elif style.decimal_mark:
        return readings[style.decimal_mark]
    raise BadValue(
        _("This number reads two ways. Write it without a thousands separator, or say which decimal mark is used.")
    )


def day_first_evidence(text: str) -> bool | None:
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if (first > 12) != (second > 12):
            return first > 12
    return None


def half_converted(cells: Iterable[Any]) -> set[date]:
    """A spreadsheet that expects the other order swaps the dates that it can, and leaves the rest as text."""
    distinct = set(cells)
    texts = [text for cell in distinct if isinstance(cell, str) and _YEAR_LAST.fullmatch(text := clean(cell))]
    if not texts or any(day_first_evidence(text) is None for text in texts):
        return set()
    return {cell for cell in distinct if isinstance(cell, date) and cell.month != cell.day <= 12}


def read_date(cell: Any, style: Style) -> date:
    if isinstance(cell, datetime):
        cell = cell.date() if cell.time() == time() else cell.isoformat()
    if isinstance(cell, date):
        return cell
    text = clean(cell)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = map(int, found.groups())
        day_first = style.day_first if (evident := day_first_evidence(text)) is None else evident
        if day_first is None and day != month and day <= 12:
            raise BadValue(_("This date reads two ways. Write it as YYYY-MM-DD, or say whether the day comes first."))
        if day_first is False:
            day, month = month, day
    elif found := _NAMED_MONTH.fullmatch(text.lower()):
        day, month, year = int(found[1] or found[4]), _MONTHS.get((found[2] or found[3])[:3], 0), int(found[5])
    else:
        raise BadValue(_("This is not a date. Write it as YYYY-MM-DD."))
    year += 2000 if year < 100 and found.re is not _YEAR_FIRST else 0
    try:
        if 1900 <= year <= 2100:
            return date(year, month, day)
    except ValueError:
        pass
    raise BadValue(_("There is no such date between 1900 and 2100."))


def read_time(cell: Any) -> time:
    if isinstance(cell, timedelta) and timedelta() <= cell < timedelta(days=1):
        cell = str(cell)
    if isinstance(cell, time):
        return cell
    if found := _TIME.fullmatch(clean(cell)):
        hour, half = int(found[1]), (found[5] or "").lower()
        if half and hour <= 12:
            hour = hour % 12 + (12 if half == "p" else 0)
        try:
            return time(hour, int(found[2]), int(found[3] or 0), int((found[4] or "").ljust(6, "0")))
        except ValueError:
            pass
    raise BadValue(_("This is not a time. Write it as HH:MM:SS, Bogotá time."))
