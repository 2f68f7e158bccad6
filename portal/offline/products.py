"""Each product of a positions file answers for itself. No other offline module names one."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from core.money import round_pesos
from guarantees.bonds import rules as bond_rules
from guarantees.bonds.rules import BondBook
from guarantees.derivatives.book import DAILY
from guarantees.derivatives.scenarios import OPTIONS
from guarantees.margin.financing_rules import FinancingBook, ReturnLeg
from guarantees.margin.rules import DELAYED, LATER, NEAR, ZERO, CashBook
from market.rates.ois import trades_by_rate
from portal.offline import files
from portal.offline.books import Books, Close, Entry, ForwardTrade
from portal.offline.market_data import MarketData

Problems = Iterator[tuple[str, str]]


class Product(ABC):
    code: str
    aliases: tuple[str, ...] = ()
    kinds: tuple[str, ...]  # of the instruments that it can hold
    book: str  # as the report titles it
    holds_shares = False
    holds_bonds = False
    most_quantity = 10**10
    line_labels: Mapping[str, str] = {}  # by the kind of a margin's line

    def needs_rate(self, kind: str) -> bool:
        return False

    @abstractmethod
    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        """What is wrong with a row whose instrument is of one of its kinds, by column."""

    @abstractmethod
    def add(self, entry: Entry, books: Books, close: Close) -> None:
        """Puts a position in the book that margins it."""


class ShareProduct(Product):
    kinds = ("share",)
    holds_shares = True

    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        if data.latest(row["symbol"]) is None:
            yield "symbol", f"This share has no close on or before {data.day}."
        if data.fluctuation(row["symbol"], self.code) is None:
            yield "symbol", "This share has no fluctuation. Give it in the instruments file."
        if row["settlement_date"] is None:
            yield "settlement_date", "A position in shares needs this."

    def _enter_share(self, row: dict[str, Any], book: CashBook | FinancingBook, close: Close) -> int:
        """Takes the row's rise and notes its delay. Returns the share's number."""
        symbol, due = row["symbol"], row["settlement_date"]
        share = close.shares.index(symbol)
        if row["rise"]:
            book.rises = {**book.rises, share: max(row["rise"], book.rises.get(share, ZERO))}
        if due <= close.data.day:
            close.data.notes.append(f"A position in {symbol} was due on {due}: it is taken as still open, in delay.")
        return share


class Cash(ShareProduct):
    code = "cash"
    aliases = ("contado",)
    book = "cash"
    line_labels = {
        "net": "net position, block {block}",
        "gross": "gross position, block {block}",
        "daily": "larger side",
        "blocks": "credit between blocks 2 and 3",
        "shares": "offset against another share",
        "adjustment": "traded amount against the close",
    }

    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        yield from super().check(row, data)
        if row["amount"] is None and row["price"] is None:
            yield "price", "A cash trade needs its price or its amount."

    def add(self, entry: Entry, books: Books, close: Close) -> None:
        row, quantity = entry.row, abs(entry.quantity)
        share = self._enter_share(row, books.cash, close)
        amount = round_pesos(quantity * row["price"]) if row["amount"] is None else row["amount"]
        block = self._block(row["settlement_date"], close)
        books.cash.method = entry.method
        stake = books.cash.stake(share)
        if entry.quantity > 0:
            stake.add(block, bought=quantity, sold=0, buy_amount=amount, sell_amount=0)
        else:
            stake.add(block, bought=0, sold=quantity, buy_amount=0, sell_amount=amount)

    def _block(self, due: date, close: Close) -> int:
        if due <= close.data.day:
            return DELAYED
        return NEAR if due <= close.next_day else LATER


class Financing(ShareProduct):
    book = "financing"

    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        yield from super().check(row, data)
        if row["amount"] is None:
            yield "amount", "A repo needs its final amount, and a securities loan its premium."

    def add(self, entry: Entry, books: Books, close: Close) -> None:
        leg = ReturnLeg(
            product=self.code,
            instrument=self._enter_share(entry.row, books.financing, close),
            quantity=entry.quantity,
            amount=entry.row["amount"],
            traded=date.min,  # it matters only to intraday scenarios
            due=entry.row["settlement_date"],
        )
        books.financing.legs.append(leg)


class Repo(Financing):
    code = "repo"
    line_labels = {
        "repo": "net repo position",
        "repo_value": "repo's present value against the close",
        "repo_offset": "offset against a repo on another share",
    }

    def needs_rate(self, kind: str) -> bool:
        return True


class Loan(Financing):
    code = "ttv"
    line_labels = {
        "ttv": "net loan position",
        "loan": "lent shares and premium",
        "ttv_offset": "offset against a loan of another share",
    }


class Derivative(Product):
    code = "derivative"
    aliases = ("derivado",)
    kinds = files.DERIVATIVES
    book = "derivatives"

    def needs_rate(self, kind: str) -> bool:
        return kind in OPTIONS

    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        contract = data.instruments[row["symbol"]]
        if contract["expiry"] < data.day:
            yield "symbol", f"This contract expired on {contract['expiry']}."
        if not data.table_of(contract["group"]):
            yield "symbol", f"Its group, {contract['group']}, has no parameters. Give them in a groups file (--groups)."
        if contract["kind"] == "forward" and row["price"] is None:
            yield "price", "A forward needs the price it was traded at."
        if trades_by_rate(contract["kind"], contract["group"]) and (row["trade_date"] or data.day) > data.day:
            yield "trade_date", f"This is after {data.day}."

    def add(self, entry: Entry, books: Books, close: Close) -> None:
        symbol, rise = entry.row["symbol"], entry.row["rise"]
        contract = close.data.instruments[symbol]
        books.contracts[symbol] += entry.quantity
        if entry.method == DAILY:
            books.sales = books.sales or Counter()
            books.sales[symbol] += max(0, -entry.quantity)
        if trades_by_rate(contract["kind"], contract["group"]):
            self._add_by_rate(entry, books, close)
        elif contract["kind"] == "forward":
            books.forwards.append(ForwardTrade(symbol, entry.quantity, entry.row["price"]))
        if rise:
            books.rises[contract["group"]] = max(rise, books.rises.get(contract["group"], ZERO))

    def _add_by_rate(self, entry: Entry, books: Books, close: Close) -> None:
        row, data = entry.row, close.data
        if row["price"] is None:
            data.notes.append(f"A position in {row['symbol']} has no rate: its gain or loss so far is left out.")
            return
        if row["trade_date"] is None:
            data.notes.append(f"A position in {row['symbol']} has no trade_date: it is taken as traded on {data.day}.")
        books.forwards.append(ForwardTrade(row["symbol"], entry.quantity, row["price"], row["trade_date"] or data.day))


class Simultanea(Product):
    """Its quantity is the nominal of its return leg: positive for the seller, which gets the bonds back."""

    code = "simultanea"
    kinds = ("tes",)
    book = BondBook.account_book
    holds_bonds = True
    most_quantity = 10**13
    line_labels = {
        bond_rules.NET: "net position, as prices move against its group",
        bond_rules.SPREAD: "spreads within the group",
        bond_rules.OFFSET: "offset against another group",
        bond_rules.VALUE: "final amount's present value against the bonds",
        bond_rules.FLOOR: "floor at zero",
    }

    def needs_rate(self, kind: str) -> bool:
        return True

    def check(self, row: dict[str, Any], data: MarketData) -> Problems:
        yield from (("symbol", objection) for objection in data.bonds.objections(row["symbol"]))
        bond, due = data.bonds.bond(row["symbol"]), row["settlement_date"]
        if due is None or (bond and due >= bond.maturity):
            yield "settlement_date", "A simultánea needs its return date, which is before its bond matures."
        if not row["amount"]:
            yield "amount", "A simultánea needs its final amount."

    def add(self, entry: Entry, books: Books, close: Close) -> None:
        row = entry.row
        bond = close.bonds.index(row["symbol"])
        books.bonds.legs.append(
            ReturnLeg(self.code, bond, entry.quantity, row["amount"], date.min, row["settlement_date"])
        )


PRODUCTS: dict[str, Product] = {
    product.code: product for product in (Cash(), Repo(), Loan(), Derivative(), Simultanea())
}


def usual_product(kind: str | None) -> Product:
    """Of a row that names none: the first that can hold its instrument."""
    return next((product for product in PRODUCTS.values() if kind in product.kinds), PRODUCTS[Cash.code])
