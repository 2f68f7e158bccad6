"""The files on shares that `crcc margin` may be given: fluctuations by product, offsets, dividends and splits."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.tables.columns import Choice, Code, Date, Number
from guarantees.derivatives.scenarios import Dividend
from market.definitions import PRODUCT_FLUCTUATIONS
from portal.offline import files

CASH = "cash"
FLUCTUATIONS = (
    files.SYMBOL,
    Choice(
        "product",
        ("producto",),
        required=False,
        default=CASH,
        choices={CASH: ("contado",), **dict.fromkeys(PRODUCT_FLUCTUATIONS, ())},
    ),
    files.Fraction("fluctuation", ("fluctuación",)),
)
SHARE_OFFSETS = (
    Number("priority", ("orden",), decimals=0, allow_zero=True),
    Code("share_a"),
    Code("share_b"),
    Number("delta_a"),
    Number("delta_b"),
    files.Fraction("credit", ("crédito",)),
)
EVENTS = (
    files.SYMBOL,
    Choice(
        "kind",
        ("tipo",),
        required=False,
        default=CASH,
        choices={CASH: ("efectivo",), "shares": ("acciones",), "split": ()},
    ),
    Number("rate", ("amount", "valor")),
    Date("ex_date", ("fecha exdividendo",)),
    Date("due_on", ("fecha de pago",), required=False),
)

Rows = list[dict[str, Any]]


def read_fluctuations(path: Path | None) -> dict[str, dict[str, Decimal]]:
    """By product and share."""
    tables: dict[str, dict[str, Decimal]] = defaultdict(dict)

    def keep(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if not row["fluctuation"]:
            yield "fluctuation", "This must be above zero."
        elif tables[row["product"]].setdefault(row["symbol"], row["fluctuation"]) != row["fluctuation"]:
            yield "fluctuation", "An earlier row gives this share another one for this product."

    if path:
        files.read(path, FLUCTUATIONS, keep)
    return dict(tables)


def read_share_offsets(path: Path | None) -> Rows:
    rows = files.read(path, SHARE_OFFSETS, files.once("priority")) if path else []
    return sorted((row.values for row in rows), key=lambda row: row["priority"])


def read_events(path: Path | None) -> Rows:
    return [row.values for row in files.read(path, EVENTS)] if path else []


def dividends_after(events: Rows, share: str, priced_on: date) -> tuple[Dividend, ...]:
    """Those that the share's close of `priced_on` still includes."""
    return tuple(
        Dividend(row["ex_date"], row["due_on"] or row["ex_date"], row["rate"])
        for row in events
        if row["symbol"] == share and row["kind"] == CASH and row["ex_date"] > priced_on
    )


def last_change_of_shares(events: Rows, share: str, day: date) -> date:
    changes = (row["ex_date"] for row in events if row["symbol"] == share and row["kind"] != CASH)
    return max((each for each in changes if each <= day), default=date.min)
