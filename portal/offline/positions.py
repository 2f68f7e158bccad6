"""Reads a file of open positions into the books that the margin rules take."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.money import round_pesos
from guarantees.derivatives.scenarios import OPTIONS
from guarantees.margin.financing_rules import FinancingBook, ReturnLeg
from guarantees.margin.rules import DELAYED, LATER, NEAR, ZERO, CashBook
from market.calendar import Calendar
from portal.offline import files
from portal.offline.market_data import MarketData

Problems = Iterator[tuple[str, str]]


@dataclass
class Books:
    """One account's. `forwards` holds each trade's symbol, signed quantity and price."""

    cash: CashBook = field(default_factory=CashBook)
    financing: FinancingBook = field(default_factory=FinancingBook)
    contracts: Counter[str] = field(default_factory=Counter)
    forwards: list[tuple[str, int, Decimal]] = field(default_factory=list)
    rises: dict[str, Decimal] = field(default_factory=dict)


class Positions:
    """The equity rules know a share by a number: its place in `shares`."""

    def __init__(self, path: Path, data: MarketData) -> None:
        self.data = data
        self.next_day = Calendar().add(data.day, 1)
        self._methods: dict[tuple[str, str], str] = {}
        rows = [row.values for row in files.read(path, files.POSITIONS, self._check)]
        self.shares = sorted({row["symbol"] for row in rows if self._product(row) != "derivative"})
        self.accounts: dict[tuple[str, str], Books] = defaultdict(Books)
        for row in rows:
            self._add(row)

    def _product(self, row: dict[str, Any]) -> str:
        return row["product"] or ("derivative" if self.data.kind(row["symbol"]) in files.DERIVATIVES else "cash")

    def _check(self, row: dict[str, Any]) -> Problems:
        kind, product = self.data.kind(row["symbol"]), self._product(row)
        if row["side"] and row["quantity"] < 0:
            yield "quantity", "With a side, the quantity has no sign."
        if row["method"] and self._methods.setdefault((row["member"], row["account"]), row["method"]) != row["method"]:
            yield "method", "An earlier row gives this account another method."
        if kind is None:
            yield "symbol", "This symbol is unknown. Describe it in an instruments file (--instruments)."
        elif kind not in (files.DERIVATIVES if product == "derivative" else ("share",)):
            yield "symbol", f"An instrument of kind {kind} cannot be held as a {product} position."
        else:
            yield from self._check_derivative(row) if product == "derivative" else self._check_equity(row, product)
            if self.data.rate is None and (kind in OPTIONS or product == "repo"):
                yield "symbol", "Options and repos need the overnight IBR. Give --rate, or a rates file."

    def _check_derivative(self, row: dict[str, Any]) -> Problems:
        contract = self.data.instruments[row["symbol"]]
        if contract["expiry"] < self.data.day:
            yield "symbol", f"This contract expired on {contract['expiry']}."
        if not self.data.table_of(contract["group"]):
            yield "symbol", f"Its group, {contract['group']}, has no parameters. Give them in a groups file (--groups)."
        if contract["kind"] == "forward" and row["price"] is None:
            yield "price", "A forward needs the price it was traded at."

    def _check_equity(self, row: dict[str, Any], product: str) -> Problems:
        if self.data.latest(row["symbol"]) is None:
            yield "symbol", f"This share has no close on or before {self.data.day}."
        if self.data.fluctuation(row["symbol"]) is None:
            yield "symbol", "This share has no fluctuation. Give it in the instruments file."
        if row["settlement_date"] is None:
            yield "settlement_date", "A position in shares needs this."
        if row["amount"] is None and product != "cash":
            yield "amount", "A repo needs its final amount, and a securities loan its premium."
        elif row["amount"] is None and row["price"] is None:
            yield "price", "A cash trade needs its price or its amount."

    def _add(self, row: dict[str, Any]) -> None:
        account, symbol, product = (row["member"], row["account"]), row["symbol"], self._product(row)
        books = self.accounts[account]
        quantity = -row["quantity"] if row["side"] == "sell" else row["quantity"]
        if not quantity:
            return
        if product == "derivative":
            contract = self.data.instruments[symbol]
            books.contracts[symbol] += quantity
            if contract["kind"] == "forward":
                books.forwards.append((symbol, quantity, row["price"]))
            if row["rise"]:
                books.rises[contract["group"]] = max(row["rise"], books.rises.get(contract["group"], ZERO))
            return
        share, due, amount = self.shares.index(symbol), row["settlement_date"], row["amount"]
        book = books.cash if product == "cash" else books.financing
        if row["rise"]:
            book.rises = {**book.rises, share: max(row["rise"], book.rises.get(share, ZERO))}
        if due <= self.data.day:
            self.data.notes.append(f"A position in {symbol} was due on {due}: it is taken as still open, in delay.")
        if product != "cash":
            # The trade date matters only to intraday scenarios.
            books.financing.legs.append(ReturnLeg(product, share, quantity, amount, date.min, due))
            return
        books.cash.method = self._methods.get(account, "net")
        amount = round_pesos(abs(quantity) * row["price"]) if amount is None else amount
        block = DELAYED if due <= self.data.day else NEAR if due <= self.next_day else LATER
        figures = (quantity, 0, amount, 0) if quantity > 0 else (0, -quantity, 0, amount)
        books.cash.stake(share).add(block, *figures)
