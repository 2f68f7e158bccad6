"""The arithmetic behind an amount, stored with it and written out in the reader's language."""

from decimal import Decimal
from string import Formatter
from typing import Any

from core import formats

WRITERS: dict[str, Any] = {"n": formats.number, "$": formats.pesos, "%": formats.percent}


class _Figures(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "r":
            return formats.number(round(Decimal(value), 14))
        return WRITERS[format_spec](round(Decimal(value), 8))


def working(formula: str, *terms: int | Decimal) -> dict[str, Any]:
    """In `formula`, `{:n}` is a number, `{:$}` pesos, `{:%}` a fraction and `{:r}` a factor, in full."""
    return {"formula": formula, "terms": [str(term) for term in terms]}


def in_figures(stored: dict[str, Any]) -> str:
    return _Figures().format(stored["formula"], *stored["terms"])
