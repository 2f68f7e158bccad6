"""Which share a file of one share's history is about, when only its name tells."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from core.tables.values import folded

# What download sites and people put around a symbol.
_FILLER = (
    "accion acciones bvc cierre cierres cl close closes co com copia copy csv daily data datos de del descarga "
    "diario diarios download en export final historia historial historical historico historicos history index indice "
    "investing la las msci of precio precios price prices sa serie share stock yahoo"
)
_FILLER_WORDS = frozenset(_FILLER.split())
# Issuers whose names differ from their symbols, for where no instrument has been given a name.
ISSUERS = {
    "BOGOTA": "Banco de Bogotá",
    "CEMARGOS": "Cementos Argos",
    "CORFICOLCF": "Corporación Financiera Colombiana",
    "GEB": "Grupo Energía Bogotá",
    "GRUPOARGOS": "Grupo Argos",
    "GRUPOSURA": "Grupo de Inversiones Suramericana",
    "ISA": "Interconexión Eléctrica",
}


class Guess(NamedTuple):
    """`is_stated` when the name gives the symbol itself; anything else is for the user to confirm."""

    symbol: str
    is_stated: bool


def guess_symbol(file_name: str, issuers: Mapping[str, str]) -> Guess | None:
    """`issuers` has each known symbol, with its issuer's name if there is one."""
    stem = PurePath(file_name).stem
    pieces = {stem, *re.split(r"[^\w.:-]|_", stem), *re.split(r"[\W_]", stem)}
    symbols = {piece.upper() for piece in pieces} & issuers.keys()
    words = _telling_words(stem)
    if len(symbols) == 1:
        [symbol] = symbols
        if words <= _telling_words(symbol):
            return Guess(symbol, is_stated=True)
    named = [each for each in issuers if words and words == _telling_words(issuers[each] or ISSUERS.get(each, ""))]
    if len(named) == 1:
        return Guess(named[0], is_stated=False)
    if len(symbols) != 1:
        return None
    # Capitals among small letters are a ticker, unless the other words are capitalised as a company's are.
    others = [word for word in re.split(r"[\W_]+", stem) if folded(word) in words - _telling_words(symbol)]
    return Guess(symbol, is_stated=symbol in pieces and all(word.islower() for word in others))


def _telling_words(text: str) -> set[str]:
    words = map(folded, re.findall(r"(?:[^\W_]|[\u0300-\u036f])+", text))
    return {word for word in words if len(word) > 1 and not word.isdigit() and word not in _FILLER_WORDS}
