"""Reads a replay folder. Every file is checked before anything is loaded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from accounts.models import Account, Member
from clearing.acceptance import files as trade_files
from core.refusals import Refusal
from core.tables.columns import Choice, Code, Column, Date, Flag, Number, Text
from core.tables.reader import MalformedFile, Row, RowCheck, read_table
from core.tables.source import SUFFIXES, Limits, check_size
from market.models import Instrument
from portal.replay.extension import Extension, extension_types

LIMITS = Limits(megabytes=1_000, unpacked_megabytes=2_000, rows=5_000_000)
REQUIRED = ("members", "instruments", "trades")


def _one_of(name: str, values: Sequence[str], *aliases: str, **options: object) -> Choice:
    return Choice(name, aliases, choices=dict.fromkeys(values, ()), **options)  # type: ignore[arg-type]


MEMBER = Code("member", ("miembro",), longest=10)
ACCOUNT = Code("account", ("cuenta",), width=5)
SYMBOL = Code("symbol", ("especie", "nemotécnico"), longest=30)
DATE = Date("date", ("fecha",))
GROUP_FIGURES = {
    "fluctuation": "fluctuación",
    "spread_factor": "factor de spread",
    "spread_minimum": "spread mínimo",
    "volatility_shift": "variación de volatilidad",
}

FILES: dict[str, Sequence[Column]] = {
    "members": (
        MEMBER,
        Text("name", ("nombre",)),
        _one_of("kind", Member.Kind.values, "tipo"),
        Code("clearing_member", ("miembro liquidador",), required=False),
        Number("technical_equity", ("patrimonio técnico",), decimals=0, allow_zero=True, below=10**18),
    ),
    "accounts": (
        MEMBER,
        ACCOUNT,
        _one_of("kind", ("own", "isa", "isa_gross", "osa", "osa_client"), "tipo"),
        _one_of("book", Account.Book.values, "segmento"),
        Code("omnibus", required=False, width=5),
        Code("cash_account", required=False, width=5),
    ),
    "instruments": (
        SYMBOL,
        _one_of("kind", Instrument.Kind.values, "tipo"),
        Code("isin", required=False),
        Number("fluctuation", ("fluctuación",), required=False, decimals=10, allow_zero=True),
        Code("group", ("grupo",), required=False),
        Number("multiplier", ("multiplicador",), required=False),
        Date("expiry", ("vencimiento",), required=False),
        Number("strike", ("precio de ejercicio",), required=False),
        Number("coupon", ("cupón",), required=False, allow_zero=True, below=1),
        Flag("deliverable", ("con entrega",), required=False),
    ),
    "groups": (
        Code("group", ("grupo",), longest=20),
        Code("underlying", ("subyacente",), required=False, header_required=True),
        *(Number(name, (spanish,), decimals=10, allow_zero=True) for name, spanish in GROUP_FIGURES.items()),
    ),
    "offsets": (
        Number("priority", ("prioridad",), decimals=0, below=10**6),
        *(Code(f"group_{side}", (f"grupo {side}",), longest=20) for side in "ab"),
        *(Number(f"delta_{side}", decimals=10) for side in "ab"),
        Number("credit", ("crédito",), decimals=10, allow_zero=True),
    ),
    "prices": (
        DATE,
        SYMBOL,
        Number("close", ("cierre", "precio cierre"), allow_zero=True),
        Number("volatility", ("volatilidad",), required=False),
    ),
    "rates": (
        DATE,
        _one_of("name", ("ibr_overnight", "usury", "smmlv", "uvr"), "nombre"),
        Number("value", ("valor",), decimals=10, allow_zero=True),
    ),
    "collateral": (DATE, MEMBER, ACCOUNT, Number("amount", ("monto",), decimals=0, below=10**15)),
    "shortages": (DATE, MEMBER, ACCOUNT, SYMBOL, Number("available", ("disponible",), decimals=0, allow_zero=True)),
    "trades": trade_files.ALL_COLUMNS,
}


def _check_group(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """In every other table, a row of totals lacks a required cell."""
    if row["group"] in ("TOTAL", "TOTALES") and not row["underlying"]:
        yield "group", "This is a row of totals. Delete it."


CHECKS: dict[str, RowCheck] = {"trades": trade_files.check_terms, "groups": _check_group}


@dataclass
class Scenario:
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> list[Row]:
        return self.tables.get(name, [])

    @cached_property
    def extensions(self) -> list[Extension]:
        return [extension(self) for extension in extension_types()]


def bad_rows(details: Sequence[dict[str, object]]) -> Refusal:
    return Refusal("malformed_file", "Nothing was replayed, because of these errors:", details=details)


def read_scenario(folder: Path) -> Scenario:
    scenario = Scenario()
    problems: list[dict[str, object]] = []
    files, checks, required = dict(FILES), dict(CHECKS), set(REQUIRED)
    for extension in extension_types():
        files.update(extension.files)
        checks.update(extension.checks)
        if extension.trades_file and _find(folder, extension.trades_file):
            required -= {"instruments", "trades"}
    for name, columns in files.items():
        path = _find(folder, name)
        if path is None:
            if name in required:
                raise Refusal("missing_file", f"{folder} has no {name}.csv.")
            continue
        check = checks.get(name)
        try:
            check_size(path.stat().st_size, LIMITS)
            rows = read_table(
                path.read_bytes(), columns, check=check, limits=LIMITS, commas_mean_plain=True, file=path.name
            )
        except MalformedFile as malformed:
            problems += [{"file": path.name, **problem} for problem in malformed.details]
        except Refusal as refusal:
            raise Refusal(refusal.code, f"{path.name}: {refusal}") from refusal
        else:
            scenario.tables[name] = rows
    if problems:
        raise bad_rows(problems)
    return scenario


def _find(folder: Path, name: str) -> Path | None:
    found = [path for path in folder.iterdir() if path.name.lower() in (name + end for end in SUFFIXES)]
    if found[1:]:
        raise Refusal("ambiguous_file", f"{folder} has both {found[0].name} and {found[1].name}. Keep one.")
    return found[0] if found else None
