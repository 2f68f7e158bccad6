"""Reads a file of open positions into the books that the margin rules take."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.tables.columns import SIDE, Choice, Code, Date, Number
from market.calendar import Calendar
from portal.offline import files
from portal.offline.books import Books, Close, Entry
from portal.offline.market_data import MarketData
from portal.offline.products import PRODUCTS, Problems, Product, usual_product

POSITIONS = (
    Code("member", ("miembro",), required=False),
    Code("account", ("cuenta",), width=5),
    files.SYMBOL,
    files.Quantity("quantity", ("cantidad",), below=max(each.most_quantity for each in PRODUCTS.values())),
    replace(SIDE, required=False),
    Choice("product", ("producto",), required=False, choices={code: each.aliases for code, each in PRODUCTS.items()}),
    Number("price", ("precio",), required=False, allow_zero=True),
    Number("amount", ("monto",), required=False, decimals=0, allow_zero=True, below=10**18),
    Date("trade_date", ("fecha de operación", "fecha de negociación"), required=False),
    Date("settlement_date", ("fecha de liquidación", "fecha de cumplimiento"), required=False),
    Choice(
        "method", ("método",), required=False, choices={"net": ("neta",), "gross": ("bruta",), "daily": ("diaria",)}
    ),
    files.Fraction("rise", ("incremento",), required=False),
)


class Positions:
    """The equity rules know a share by a number: its place in `shares`."""

    def __init__(self, path: Path, data: MarketData) -> None:
        self.data = data
        self.next_day = Calendar().add(data.day, 1)
        self._methods: dict[tuple[str, str], str] = {}
        rows = [row.values for row in files.read(path, POSITIONS, self._check)]
        self.shares = sorted({row["symbol"] for row in rows if self._product(row).holds_shares})
        self.bonds = sorted({row["symbol"] for row in rows if self._product(row).holds_bonds})
        self.accounts: dict[tuple[str, str], Books] = defaultdict(Books)
        close = Close(data, self.next_day, self.shares, self.bonds)
        for row in rows:
            self._add(row, close)

    def _product(self, row: dict[str, Any]) -> Product:
        return PRODUCTS[row["product"]] if row["product"] else usual_product(self.data.kind(row["symbol"]))

    def _check(self, row: dict[str, Any]) -> Problems:
        kind, product = self.data.kind(row["symbol"]), self._product(row)
        if abs(row["quantity"]) >= product.most_quantity:
            yield "quantity", f"This must be a whole number below {product.most_quantity:,}."
        if row["side"] and row["quantity"] < 0:
            yield "quantity", "With a side, the quantity has no sign."
        if row["method"] and self._methods.setdefault((row["member"], row["account"]), row["method"]) != row["method"]:
            yield "method", "An earlier row gives this account another method."
        if kind is None:
            yield "symbol", "This symbol is unknown. Describe it in an instruments file (--instruments)."
        elif kind not in product.kinds:
            yield "symbol", f"An instrument of kind {kind} cannot be held as a {product.code} position."
        else:
            yield from product.check(row, self.data)
            if self.data.rate is None and product.needs_rate(kind):
                yield "symbol", "Options and repos need the overnight IBR. Give --rate, or a rates file."

    def _add(self, row: dict[str, Any], close: Close) -> None:
        account = (row["member"], row["account"])
        books = self.accounts[account]  # an account with nothing but zeros is reported too
        quantity = -row["quantity"] if row["side"] == "sell" else row["quantity"]
        if quantity:
            entry = Entry(row, quantity, method=self._methods.get(account, "net"))
            self._product(row).add(entry, books, close)
