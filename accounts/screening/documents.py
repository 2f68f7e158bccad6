"""Identity documents reduced to keys: two documents are equal when they share a key."""

import re
import unicodedata

from stdnum.co import nit

SHORTEST_KEY = 5

_LABEL = re.compile(
    r"""(?:(?:
        (?P<nit>N\.?\ ?I\.?\ ?T|RUT) | C\.?\ ?[CE] | T\.?\ ?I | NUIP | PASAPORTE | PASSPORT | (?:PAS?|PP)(?=[ .:])
        | (?:PPT|PEP)(?=[ .:]) | CEDULA(?:\ DE\ (?:CIUDADANIA|EXTRANJERIA))? | TARJETA\ DE\ IDENTIDAD
    )(?![A-Z])[ .:#-]*)?
    (?:(?:NUMERO|NRO|NO)[ .:#]+|N\ ?°\ ?)?""",
    re.VERBOSE,
)
_PLACE_OF_ISSUE = re.compile(r"(?<=\d)\s*\(\D*\)\.?$|(?<=\d),? (?:EXPEDIDA|DE) \D+$")
_SPREADSHEET_DECIMALS = re.compile(r"^(\d{5,})[.,]00?$")
_WITH_CHECK_DIGIT = re.compile(r"([\d., ']+)(?:-|DV[ .:]*) ?(\d)\.?")
_COMPANY_NIT = re.compile(r"(?:8\d|90)\d{7}")
_NINE_DIGIT_NIT = re.compile(r"[6-9]\d{8}")  # companies, and people without a cédula
_NOT_ALPHANUMERIC = re.compile(r"[^A-Z0-9]")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))


def document_keys(text: str) -> frozenset[str]:
    """Keys of a Colombian document, or of one whose country is unknown. Empty if it is too short to identify anyone.

    A NIT's check digit is set aside only when the text shows that it is one, so a ten-digit cédula is never
    cut down to somebody else's number.
    """
    text = _SPREADSHEET_DECIMALS.sub(r"\1", _PLACE_OF_ISSUE.sub("", _fold(text)))
    label = _LABEL.match(text)
    assert label is not None  # every part of the pattern is optional
    number = text[label.end() :]
    if parts := _WITH_CHECK_DIGIT.fullmatch(number):
        return _keys_with_check_digit(_bare(parts[1]), parts[2])
    key = _bare(number)
    keys = {key}
    if _ends_in_check_digit(key, labelled_nit=bool(label["nit"])):
        keys.add(key[:-1])
    if len(label[0]) == 2:
        keys.add(_bare(text))  # CE123456 may be a passport whose series looks like a label
    return _usable(keys)


def foreign_document_keys(text: str) -> frozenset[str]:
    """Keys of a listed document of another country: the whole number, as the NIT's rules do not apply to it."""
    text = _fold(text)
    keys = {_bare(text)}
    if parts := _WITH_CHECK_DIGIT.fullmatch(text):
        keys.add(f"{_bare(parts[1])}-{parts[2]}")
    return _usable(keys)


def _keys_with_check_digit(base: str, digit: str) -> frozenset[str]:
    if len(base) < SHORTEST_KEY:
        return _usable({base + digit})
    keys = {base, f"{base}-{digit}"}
    if not _could_be_another_holders(base + digit):
        keys.add(base + digit)
    return _usable(keys)


def _could_be_another_holders(digits: str) -> bool:
    """Cédulas have up to eight digits, or ten that start with 1; a company's NIT has nine."""
    return len(digits) <= 8 or (len(digits) == 10 and digits[0] == "1") or bool(_COMPANY_NIT.fullmatch(digits))


def _ends_in_check_digit(key: str, *, labelled_nit: bool) -> bool:
    if not key.isdigit() or _could_be_another_holders(key):
        return False
    is_nit = labelled_nit or bool(_NINE_DIGIT_NIT.fullmatch(key[:-1]))
    return is_nit and bool(nit.is_valid(key))


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).translate(_DASHES).upper()
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def _bare(text: str) -> str:
    written = _NOT_ALPHANUMERIC.sub("", text)
    key = written.lstrip("0")
    # Registers issue numbers like 00002911. One zero stays, so that a bare 2911 is still too short to hit.
    return f"0{key}" if len(key) == SHORTEST_KEY - 1 and len(written) > SHORTEST_KEY else key


def _usable(keys: set[str]) -> frozenset[str]:
    return frozenset(key for key in keys if len(key.replace("-", "")) >= SHORTEST_KEY and not key.isalpha())
