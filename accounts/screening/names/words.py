"""Reduces a name to the words that identify its bearer."""

import re
import unicodedata
from itertools import groupby
from typing import NamedTuple


def _spelled(text: str) -> frozenset[str]:
    return frozenset(text.split())


PARTICLES = _spelled("DE DEL LA LAS LOS EL AL DA DAS DO DOS DI VAN VON DER THE AND OF VDA VIUDA")
# Without dots or spaces, so that S.A.S., S A S and SAS are one form.
LEGAL_FORMS = _spelled(
    """
    SA SAS LTDA LIMITADA CIA COMPANIA EU SENC SENCS SENCA SENCSIMPLE SCS SCA SDEH ESP BIC CI ENLIQUIDACION
    SOCIEDADANONIMA SOCIEDADLIMITADA SOCIEDADPORACCIONESSIMPLIFICADA SOCIEDADDERESPONSABILIDADLIMITADA
    EMPRESAUNIPERSONAL SOCIEDADENCOMANDITA SOCIEDADENCOMANDITASIMPLE SOCIEDADENCOMANDITAPORACCIONES
    SENCPORA SADECV SDERLDECV SDERL SAPIDECV SRL SAC SL CA SARL SPA LTD LIMITED LLC LLP PLC INC INCORPORATED
    CORP CORPORATION CO COMPANY GMBH AG AKTIENGESELLSCHAFT BV NV PTE PTY FZE FZCO JSC OJSC PJSC CJSC OOO OAO ZAO PAO
    JOINTSTOCKCOMPANY OPENJOINTSTOCKCOMPANY PUBLICJOINTSTOCKCOMPANY LIMITEDLIABILITYCOMPANY PUBLICLIMITEDCOMPANY
    """
)
_LONGEST_FORM = 7  # pieces, as in S. de R.L. de C.V.
_FORM_ENDINGS = frozenset(form[start:] for form in LEGAL_FORMS for start in range(len(form)))
_NOISE = PARTICLES | LEGAL_FORMS
# Letters that Unicode does not decompose, and marks that do not end a word.
_RESPELLED = str.maketrans(
    {"Ø": "O", "Ł": "L", "Đ": "D", "Ð": "D", "Æ": "AE", "Œ": "OE", "Þ": "TH"} | dict.fromkeys("'`’‘ʼʻ", "")
)
_PIECE = re.compile(r"[^\W_]+")


class Name(NamedTuple):
    """The words of a name, given names first. `given` counts those, and is zero where they cannot be told."""

    words: tuple[str, ...]
    given: int = 0


def pieces_of(text: str) -> list[str]:
    """Runs of letters or digits, in capitals and without accents."""
    if text.isascii():
        return _PIECE.findall(text.upper().replace("'", "").replace("`", ""))
    letters = unicodedata.normalize("NFKD", text.replace("´", "")).upper().translate(_RESPELLED)
    return _PIECE.findall("".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf")))


def without_legal_form(pieces: list[str]) -> list[str]:
    while len(pieces) > 1 and pieces[-1] in _FORM_ENDINGS:
        starts = range(max(1, len(pieces) - _LONGEST_FORM), len(pieces))
        start = next((start for start in starts if "".join(pieces[start:]) in LEGAL_FORMS), None)
        if start is None:
            break
        pieces = pieces[:start]
        if len(pieces) > 1 and pieces[-1] == "Y":
            pieces.pop()
    return pieces


def words_of(pieces: list[str]) -> tuple[str, ...]:
    """The pieces less particles, legal forms and lone initials. Letters spelled out (B.R.C.) make one word."""
    if pieces and min(map(len, pieces)) == 1:
        joined: list[str] = []
        for is_letter, run in groupby(pieces, key=lambda piece: len(piece) == 1 and piece.isalpha()):
            together = list(run)
            joined += ["".join(together)] if is_letter else together
        pieces = [piece for piece in joined if len(piece) > 1 or not piece.isalpha()] or joined
    return tuple([piece for piece in pieces if piece not in _NOISE] or pieces)


def leading_word(pieces: list[str]) -> str:
    """The first given name or first surname, with the particles before it."""
    for position, piece in enumerate(pieces):
        if piece not in PARTICLES:
            return "".join(pieces[: position + 1])
    return "".join(pieces)
