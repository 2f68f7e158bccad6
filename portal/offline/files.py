"""The columns of the offline commands' files. Market data has the layout of a replay folder."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.moved import forward
from core.refusals import Refusal
from core.tables import source, values
from core.tables.columns import Choice, Code, Column, Date, Number, Text
from core.tables.reader import MalformedFile, Row, RowCheck, read_table
from core.tables.source import Limits, check_size
from core.tables.values import BadValue, Style
from guarantees.derivatives.scenarios import GroupOffset
from market.imports.prices import Close

LIMITS = Limits(megabytes=200, unpacked_megabytes=1_000, rows=2_000_000)
SUFFIXES = source.SUFFIXES
DERIVATIVES = ("future", "forward", "call", "put")


@dataclass(frozen=True, kw_only=True)
class Quantity(Number):
    """A whole number of either sign."""

    def parse(self, cell: Any, style: Style) -> int:
        value = values.read_number(cell, style, whole=True)
        if value != int(value) or abs(value) >= self.below:
            raise BadValue(f"This must be a whole number below {self.below:,}.")
        return int(value)


@dataclass(frozen=True, kw_only=True)
class Fraction(Number):
    decimals: int = 10
    allow_zero: bool = True
    below: int = 1

    def parse(self, cell: Any, style: Style) -> Decimal | int:
        value = values.read_number(cell, style)
        if not 0 <= value <= self.below:
            raise BadValue(f"This is a fraction from 0 to {self.below}: write 0.14 or 14%, not 14.")
        return value


DATE = Date("date", ("fecha", "periodo"))
SYMBOL = Code("symbol", ("especie", "nemotécnico", "ticker"), longest=30)
CLOSE = Close(
    "close", ("cierre", "precio cierre", "price", "precio", "último", "valor hoy"), required=False, allow_zero=True
)
GROUP = Code("group", ("grupo",))

PRICES = (
    DATE,
    SYMBOL,
    replace(CLOSE, header_required=True),
    Fraction("volatility", ("volatilidad",), required=False, below=5),
)
RATES = (DATE, Text("name", ("nombre",)), Number("value", ("valor",), decimals=10, allow_zero=True))
INSTRUMENTS = (
    SYMBOL,
    Choice(
        "kind",
        ("tipo",),
        choices={
            "share": ("acción",),
            "index": ("índice",),
            "tes": (),
            "future": ("futuro",),
            "forward": ("ndf",),
            "call": (),
            "put": (),
        },
    ),
    Fraction("fluctuation", ("fluctuación",), required=False),
    replace(GROUP, required=False),
    Number("multiplier", ("multiplicador",), required=False),
    Date("expiry", ("vencimiento",), required=False),
    Number("strike", ("precio de ejercicio",), required=False),
    Fraction("coupon", ("cupón",), required=False),
)
GROUPS = (
    GROUP,
    Code("underlying", ("subyacente",), required=False, header_required=True),
    Fraction("fluctuation", ("fluctuación",)),
    Number("spread_factor", allow_zero=True),
    Number("spread_minimum", allow_zero=True),
    Fraction("volatility_shift"),
)
OFFSETS = (
    Number("priority", ("orden",), decimals=0, allow_zero=True),
    Code("group_a"),
    Code("group_b"),
    Number("delta_a"),
    Number("delta_b"),
    Fraction("credit", ("crédito",)),
)


def check_instrument(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if row["kind"] in DERIVATIVES:
        needed = ("group", "multiplier", "expiry", *(("strike",) if row["kind"] in ("call", "put") else ()))
        yield from ((name, f"A {row['kind']} needs this.") for name in needed if not row[name])


def once(column: str) -> RowCheck:
    """Refuses a second row with the same key, where neither could be taken for the right one."""
    seen = set()

    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if row[column] in seen:
            yield column, "An earlier row has this one too."
        seen.add(row[column])

    return check


def content(path: Path) -> bytes:
    check_size(path.stat().st_size, LIMITS)
    return path.read_bytes()


def read(path: Path, columns: Sequence[Column], *checks: RowCheck) -> list[Row]:
    """A refusal names the file, since a command reads several."""

    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        return (problem for each in checks for problem in each(row))

    try:
        return read_table(content(path), columns, check=check, limits=LIMITS, commas_mean_plain=True, file=path.name)
    except MalformedFile as malformed:
        details = [{"file": path.name, **problem} for problem in malformed.details]
        raise Refusal(malformed.code, "Nothing was computed, because of these errors:", details=details) from malformed
    except Refusal as refusal:
        raise Refusal(refusal.code, f"{path.name}: {refusal}") from refusal


def read_offsets(path: Path, groups: Mapping[str, Any]) -> list[GroupOffset]:
    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        return ((name, "There is no such group.") for name in ("group_a", "group_b") if row[name] not in groups)

    rows = sorted((row.values for row in read(path, OFFSETS, check)), key=lambda row: row["priority"])
    return [GroupOffset(row["group_a"], row["group_b"], row["delta_a"], row["delta_b"], row["credit"]) for row in rows]


def read_instruments(path: Path | None) -> dict[str, dict[str, Any]]:
    rows = read(path, INSTRUMENTS, check_instrument, once("symbol")) if path else []
    return {row.values["symbol"]: row.values for row in rows}


forward(__name__, {"portal.offline.positions": "POSITIONS"})
