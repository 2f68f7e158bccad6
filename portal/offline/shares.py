"""The fluctuations that the offline commands fall back on: those of art. 4.5.3.1 in the draft of 2020."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

PERCENTAGES = {
    "BCOLOMBIA": "19.8", "BOGOTA": "10.9", "CELSIA": "14.5", "CEMARGOS": "13.5", "CLH": "36.6", "CORFICOLCF": "18.5",
    "ECOPETROL": "22.7", "EXITO": "21", "GEB": "11.2", "GRUPOARGOS": "18", "GRUPOSURA": "14.2", "ICOLCAP": "8",
    "ISA": "15.5", "NUTRESA": "9.7", "PFAVAL": "19", "PFAVH": "32", "PFBCOLOM": "16.1", "PFCEMARGOS": "22.7",
    "PFDAVVNDA": "14.4", "PFGRUPOARG": "22.6", "PFGRUPSURA": "18.8",
}  # fmt: skip
SHIPPED = {symbol: Decimal(percentage).scaleb(-2) for symbol, percentage in PERCENTAGES.items()}


def own_fluctuations(instruments: Mapping[str, Mapping[str, Any]]) -> dict[str, Decimal]:
    return {symbol: row["fluctuation"] for symbol, row in instruments.items() if row["fluctuation"]}
