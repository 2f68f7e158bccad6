"""The demo's firms, people and prices. All are made up; only the share symbols are real."""

from typing import NamedTuple

from stdnum import isin


class Firm(NamedTuple):
    code: str
    name: str
    kind: str
    clearing_member: str
    technical_equity: int


class Share(NamedTuple):
    symbol: str
    name: str
    isin: str
    fluctuation: str  # art. 4.5.3.1, 2020 draft
    price: int


def _made_up_isin(letters: str) -> str:
    body = f"COZ{letters}00001"
    return body + isin.calc_check_digit(body)


FIRMS = (
    Firm("M01", "Frailejón Valores (demo)", "general", "", 900_000_000_000),
    Firm("M02", "Guatapé Comisionista (demo)", "individual", "", 620_000_000_000),
    Firm("M03", "Tayrona Capital (demo)", "individual", "", 480_000_000_000),
    Firm("M04", "Quindío Bursátil (demo)", "non_clearing", "M01", 60_000_000_000),
)

SHARES = (
    Share("ECOPETROL", "Ecopetrol", "COC04PA00016", "0.227", 2_250),
    Share("ISA", "Interconexión Eléctrica", "COE15PA00026", "0.155", 24_400),
    Share("GRUPOSURA", "Grupo Sura", _made_up_isin("GRU"), "0.142", 41_700),
    Share("CEMARGOS", "Cementos Argos", _made_up_isin("CEM"), "0.135", 10_300),
    Share("GEB", "Grupo Energía Bogotá", _made_up_isin("GEB"), "0.112", 3_050),
    Share("CELSIA", "Celsia", _made_up_isin("CEL"), "0.145", 4_600),
)

# code, kind, omnibus, holder
CLIENT_ACCOUNTS = (
    ("T0101", "isa", "", "Fondo de Pensiones Ceiba (demo)"),
    ("T0102", "isa", "", "Inversiones Colibrí S.A.S. (demo)"),
    ("T0103", "isa", "", "Mariela Orozco Zuluaga (demo)"),
    ("G0001", "isa_gross", "", "Depósito Austral MILA (demo)"),
    ("O0001", "osa", "", ""),
    ("C0001", "osa_client", "O0001", "Tomás Iriarte Quiroga (demo)"),
    ("C0002", "osa_client", "O0001", "Ximena Barragán Toro (demo)"),
)
