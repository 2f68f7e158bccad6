"""Other ways to write the same name. They are searched as well as the name itself, never in its place."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import product

from accounts.screening.names.words import PARTICLES, pieces_of

_TITLE = re.compile(
    r"^\W*(?:(?:sr|sra|srta|señora?|don|doña|dr|dra|doctora?|ing|lic|mr|mrs|ms)\b[. ]+)+", re.IGNORECASE
)
_SHORT_FORMS = {"MA": "Maria", "FCO": "Francisco", "FCA": "Francisca", "FDO": "Fernando", "GPE": "Guadalupe"}
_SHORT_FORM = re.compile(rf"\b(M\.?ª|{'|'.join(_SHORT_FORMS)})(?:\.\s*|\s+|\.?$)", re.IGNORECASE)
# UTF-8 read as Windows-1252: each accented letter became Ã or Â and a sign.
_SECOND_BYTES = {bytes([byte]).decode("cp1252", "ignore") or chr(byte): byte for byte in range(0x80, 0xC0)}
_SECOND_BYTES |= {chr(byte): byte for byte in range(0x80, 0xA0)}
_GARBLED = re.compile(f"[ÂÃ][{''.join(_SECOND_BYTES)}]")
_WITH_LOST_LETTERS = re.compile(r"[^\W\d]*(?:[?\ufffd][^\W\d]*)+")
_LOST_LETTER = re.compile("[?\ufffd]")
_ACCENTED = "AEIOUN"
_MOST_LOST_LETTERS = 3
_WIDOW = ("VDA", "VIUDA")


def spelled_out(text: str) -> str:
    """With garbled accents mended, no title, and abbreviations such as `Ma.` in full."""
    if not text.isascii():
        text = _GARBLED.sub(_mended, text)
    return _SHORT_FORM.sub(lambda found: _SHORT_FORMS["".join(pieces_of(found[1]))] + " ", _TITLE.sub("", text))


def _mended(found: re.Match[str]) -> str:
    with suppress(UnicodeDecodeError):
        return bytes([ord(found[0][0]), _SECOND_BYTES[found[0][1]]]).decode()
    return found[0]


def with_lost_letters(text: str, bearers: Callable[[str], int]) -> str:
    """`Mu?oz` as the commonest listed word that it could be."""

    def restored(found: re.Match[str]) -> str:
        template = _LOST_LETTER.sub("{}", found[0])
        lost = template.count("{}")
        if lost > _MOST_LOST_LETTERS:
            return found[0]
        words = ("".join(pieces_of(template.format(*letters))) for letters in product(_ACCENTED, repeat=lost))
        best = max(words, key=bearers)
        return best if bearers(best) else found[0]

    return _WITH_LOST_LETTERS.sub(restored, text) if _LOST_LETTER.search(text) else text


def without_husbands_surname(pieces: list[str], kept: int) -> list[str] | None:
    """`ENCINA [VDA] DE OLMO` as `ENCINA`, if at least `kept` words stand before the particle."""
    if "DE" not in pieces:
        return None
    at = len(pieces) - 1 - pieces[::-1].index("DE")
    own = [piece for piece in pieces[:at] if piece not in _WIDOW]
    husband = [piece for piece in pieces[at:] if piece not in PARTICLES]
    return own if len(husband) == 1 and sum(piece not in PARTICLES for piece in own) >= kept else None
