"""The demo's firms, people and prices. All are made up; only the share symbols are real."""

from typing import Any, NamedTuple

from stdnum import isin
from stdnum.co import nit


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
    Firm("M01", "Frailejón Valores (demo)", "general", "", 90_000_000_000),
    Firm("M02", "Guatapé Comisionista (demo)", "individual", "", 62_000_000_000),
    Firm("M03", "Tayrona Capital (demo)", "individual", "", 48_000_000_000),
    Firm("M04", "Quindío Bursátil (demo)", "non_clearing", "M01", 9_000_000_000),
)

SHARES = (
    Share("ECOPETROL", "Ecopetrol", "COC04PA00016", "0.227", 2_250),
    Share("ISA", "Interconexión Eléctrica", "COE15PA00026", "0.155", 24_400),
    Share("GRUPOSURA", "Grupo Sura", _made_up_isin("GRU"), "0.142", 41_700),
    Share("CEMARGOS", "Cementos Argos", _made_up_isin("CEM"), "0.135", 10_300),
    Share("GEB", "Grupo Energía Bogotá", _made_up_isin("GEB"), "0.112", 3_050),
    Share("CELSIA", "Celsia", _made_up_isin("CEL"), "0.145", 4_600),
)

AGENT = {"code": "A01", "name": "Custodia Guadua (demo)", "cud_account": "62000001"}
MADE_UP = "Dato ficticio (demo)"
BOND = "TES2031"
OMNIBUS = "O0001"
DERIVATIVES_CLIENT = "V0102"


def _holder(document_type: str, number: str, name: str, **more: str) -> dict[str, str]:
    check_digit = f"-{nit.calc_check_digit(number)}" if document_type == "NIT" else ""
    facts = {"document_type": document_type, "document_number": number + check_digit, "name": f"{name} (demo)"}
    return {**facts, "ciiu": "0010" if document_type == "CC" else "6499", **more}


# Every firm has these clients, each with its accounts. Grouped clients get the codes C0001 and C0002.
CLIENTS: tuple[tuple[dict[str, str], list[dict[str, Any]]], ...] = (
    (
        _holder("NIT", "999000101", "Fondo Abierto Ceiba", person_type="fund", fund_code="CEIBA"),
        [{"code": "T0101", "kind": "isa", "custodian": "A01", "payment_agent": "A01"}],
    ),
    (
        _holder("NIT", "999000102", "Inversiones Colibrí S.A.S."),
        [{"code": "T0102", "kind": "isa"}, {"code": DERIVATIVES_CLIENT, "kind": "isa", "book": "derivatives"}],
    ),
    (_holder("CC", "9990000103", "Mariela Orozco Zuluaga"), [{"code": "T0103", "kind": "isa"}]),
    (
        _holder("EX", "DEMO0104", "Depósito Austral MILA", country="CL", residence="non_resident"),
        [{"code": "G0001", "kind": "isa_gross", "is_direct_depositor": True}],
    ),
    (_holder("CC", "9990000105", "Tomás Iriarte Quiroga"), [{"kind": "osa_client", "omnibus": OMNIBUS}]),
    (_holder("CC", "9990000106", "Ximena Barragán Toro"), [{"kind": "osa_client", "omnibus": OMNIBUS}]),
)
CASH_ACCOUNTS = ("P1401", "T0101", "T0102", "T0103", "G0001", "C0001", "C0002")

# Kind of list, then its entries. Create a holder with one of these names or documents to see each outcome.
LISTS = {
    "Lista restrictiva ficticia (demo)": (
        "restrictive",
        {"TRUENO ZARZAMORA, Evaristo Nemesio": "9990000901", "Comercializadora Espejismo Dorado S.A.S.": "999000902"},
    ),
    "Lista preventiva ficticia (demo)": (
        "preventive",
        {
            "NUBARRON CASCABEL, Clodomira": "9990000903",
            "VENDAVAL ALCORNOQUE, Saturnino": "9990000904",
            "Custodia Guadúa Ltda.": "999000905",
        },
    ),
}
WAITING_HOLDERS = (
    _holder("CC", "9990000904", "Saturnino Vendaval Alcornoque"),
    {**_holder("CC", "9990000107", ""), "name": "Evaristo Trueno Zarzamora"},
)
