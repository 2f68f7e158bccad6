"""What is known of a parameter: its meaning, bounds, shipped value and source."""

from dataclasses import dataclass

from core.refusals import Text

PESOS = 10**15
FEES = "Art. 1.10.1.1"


@dataclass(frozen=True)
class Definition:
    label: Text
    shipped: str | None = None
    source: str = ""
    least: int = 0
    most: int = 1
    whole: bool = False
    per_instrument: bool = False


def pesos(label: Text, shipped: int, source: str) -> Definition:
    return Definition(label, str(shipped), source, most=PESOS, whole=True)
