"""The margin of one account's cash trades (art. 4.5.2.12), with the lines that explain it."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from math import ceil
from typing import Any, ClassVar, NamedTuple, Protocol

from core.money import round_pesos

ZERO = Decimal(0)
NO_INSTRUMENT = 0  # the `detail` of such a line is its `own_source`
NEAR, LATER, DELAYED = 1, 2, 3  # the article's blocks


class Quote(NamedTuple):
    price: Decimal | None
    fluctuation: Decimal


class Offset(NamedTuple):
    """Opposite positions in two shares form spreads of `delta_a` against `delta_b` shares."""

    a: int
    b: int
    delta_a: Decimal
    delta_b: Decimal
    credit: Decimal


@dataclass(frozen=True)
class Terms:
    quotes: Mapping[int, Quote]
    block_credit: Decimal = Decimal(1)
    offsets: Sequence[Offset] = ()
    today: date = date.min
    next_day: date = date.min
    intraday: bool = False
    curve: Sequence[tuple[int, Decimal]] = ()  # IBR by days
    haircut_weight: Decimal = ZERO
    derivatives: Any = None  # the `Market` of the derivatives engine
    product_quotes: Mapping[str, Mapping[int, Quote]] = field(default_factory=dict)  # where they are not `quotes`
    bonds: Any = None  # the `BondMarket` of simultáneas

    def quote(self, instrument: int, product: str) -> Quote:
        """With the product's own fluctuation, or else that of cash trades."""
        return self.product_quotes.get(product, self.quotes).get(instrument) or self.quotes[instrument]


class Line(NamedTuple):
    """One term of a margin. What `basis` holds depends on `kind`: the trades' cash, or a credit."""

    kind: str
    instrument: int
    block: int
    quantity: int | Decimal
    price: Decimal
    fluctuation: Decimal
    basis: int | Decimal
    amount: Decimal
    detail: str = ""


def own_source(name: str, priced_on: date | None = None, *, is_stale: bool = False, path: str = "") -> str:
    """What a line of no instrument stands on, and the page that tells more."""
    return json.dumps({"symbol": name, "priced_on": priced_on and str(priced_on), "is_stale": is_stale, "path": path})


def packed(lines: list[Line]) -> list[list[str | int]]:
    """As a close stores them."""
    return [[f"{each.normalize():f}" if isinstance(each, Decimal) else each for each in line] for line in lines]


class DividendOwed(NamedTuple):
    """Declared, and not yet passed on; negative if it is to be received."""

    instrument: int
    cash: int
    shares: int


def dividend_lines(owed: Sequence[DividendOwed], terms: Terms) -> Iterator[Line]:
    """Cash counts at its amount, and shares as a sale for nothing (arts. 4.4.3.24(4), 4.4.3.25(4))."""
    for instrument, cash, shares in owed:
        if cash:
            yield Line("dividend", instrument, 0, 0, ZERO, ZERO, cash, Decimal(cash))
        if shares:
            close, fluctuation = terms.quotes[instrument]
            price = close or ZERO
            amount = shares * price + abs(shares) * price * fluctuation
            yield Line("dividend_shares", instrument, 0, shares, price, fluctuation, 0, amount)


def total_of(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


class OtherProduct(Protocol):
    """Positions that share an account with cash trades, and are margined apart."""

    def net_quantities(self) -> dict[int, int]: ...

    def lines(self, terms: Terms) -> list[Line]: ...


class Stake:
    """An account's open purchases and sales of one share, by block."""

    __slots__ = ("blocks", "net", "paid", "turnover")

    def __init__(self) -> None:
        self.blocks: dict[int, tuple[int, int]] = {}
        self.net = 0
        self.paid = 0
        self.turnover = 0

    def add(self, block: int, bought: int, sold: int, buy_amount: int, sell_amount: int) -> None:
        before = self.blocks.get(block, (0, 0))
        self.blocks[block] = (before[0] + bought, before[1] + sold)
        self.net += bought - sold
        self.paid += buy_amount - sell_amount
        self.turnover += buy_amount + sell_amount

    def average_price(self) -> Decimal:
        """Stands in for a missing close, so that a position is never valued at zero."""
        return round(Decimal(self.turnover) / (sum(map(sum, self.blocks.values())) or 1), 6)


@dataclass
class CashBook:
    """`method` is `net`, `gross` or `daily` (art. 1.4.1.11); `rises` raises the fluctuation of large positions."""

    account_book: ClassVar[str] = "cash"
    method: str = "net"
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    stakes: dict[int, Stake] = field(default_factory=dict)
    dividends: Sequence[DividendOwed] = ()
    loans: OtherProduct | None = None  # those of an omnibus account's unknown foreign client (art. 4.2.1.2)

    @property
    def is_daily(self) -> bool:
        return self.method == "daily"

    def stake(self, instrument: int) -> Stake:
        return self.stakes.get(instrument) or self.stakes.setdefault(instrument, Stake())

    def net_quantities(self) -> dict[int, int]:
        net = self._net_of_trades()
        if self.loans:
            for instrument, quantity in self.loans.net_quantities().items():
                net[instrument] = net.get(instrument, 0) + quantity
        return net

    def _net_of_trades(self) -> dict[int, int]:
        return {instrument: stake.net for instrument, stake in self.stakes.items()}

    def lines(self, terms: Terms) -> list[Line]:
        own = [line for instrument in sorted(self.stakes) for line in self.share_lines(instrument, terms)]
        lines = [*own, *self.offset_lines(terms), *dividend_lines(self.dividends, terms)]
        if not self.loans:
            return lines
        if (total := total_of(lines)) < 0:
            lines.append(Line("floor", lines[-1].instrument, 0, 0, ZERO, ZERO, 0, -total))
        return [*lines, *self.loans.lines(terms)]

    def margin(self, terms: Terms) -> int:
        return floored(sum((line.amount for line in self.lines(terms)), ZERO))

    def _quote(self, instrument: int, terms: Terms) -> tuple[Decimal, Decimal]:
        price, fluctuation = terms.quotes[instrument]
        if instrument in self.rises:
            fluctuation *= 1 + self.rises[instrument]
        return self.stakes[instrument].average_price() if price is None else price, fluctuation

    def share_lines(self, instrument: int, terms: Terms) -> Iterator[Line]:
        stake = self.stakes[instrument]
        price, fluctuation = self._quote(instrument, terms)
        per_share, blocks = price * fluctuation, stake.blocks
        if self.is_daily:
            larger = max(map(sum, zip(*blocks.values(), strict=True)))
            yield Line("daily", instrument, 0, larger, price, fluctuation, 0, larger * per_share)
        else:
            for block, (bought, sold) in sorted(blocks.items()):
                quantity = bought + sold if self.method == "gross" else bought - sold
                yield Line(self.method, instrument, block, quantity, price, fluctuation, 0, abs(quantity) * per_share)
        if self.method == "net" and DELAYED in blocks and LATER in blocks:
            later, delayed = (blocks[block][0] - blocks[block][1] for block in (LATER, DELAYED))
            if later * delayed < 0:
                spreads, credit = min(abs(later), abs(delayed)) * (2 if later > 0 else 1), terms.block_credit
                yield Line("blocks", instrument, 0, spreads, price, fluctuation, credit, -spreads * per_share * credit)
        net = stake.net
        yield Line("adjustment", instrument, 0, net, price, ZERO, stake.paid, stake.paid - net * price)

    def offset_lines(self, terms: Terms) -> Iterator[Line]:
        if self.method == "net" and terms.offsets:
            yield from offsets_between_shares(
                "shares", self._net_of_trades(), terms.offsets, lambda share: self._quote(share, terms)
            )


def offsets_between_shares(
    kind: str, net: Mapping[int, int], offsets: Sequence[Offset], quote: Callable[[int], tuple[Decimal, Decimal]]
) -> Iterator[Line]:
    """Pairs of shares in order of priority; each spread uses up part of both net positions."""
    left = {instrument: Decimal(quantity) for instrument, quantity in net.items()}
    for a, b, delta_a, delta_b, credit in offsets:
        if left.get(a, 0) * left.get(b, 0) >= 0:
            continue
        spreads = min(abs(left[a]) / delta_a, abs(left[b]) / delta_b)
        for instrument, delta in ((a, delta_a), (b, delta_b)):
            used = spreads * delta
            left[instrument] -= used.copy_sign(left[instrument])
            price, fluctuation = quote(instrument)
            yield Line(kind, instrument, 0, used, price, fluctuation, credit, -used * price * fluctuation * credit)


def most_per_share(instrument: int, terms: Terms, rise: Decimal) -> tuple[int, int] | None:
    """What one share bought, and one sold, can add to any `CashBook` at most, before the trade's own cash.

    It moves one block by one share. Where that shrinks the block, it may undo twice the credit between blocks.
    With no price, or an offset against another share, there is no such bound.
    """
    price, fluctuation = terms.quotes[instrument]
    if price is None or any(instrument in offset[:2] for offset in terms.offsets):
        return None
    risk = price * fluctuation * (1 + rise) * max(Decimal(1), 2 * terms.block_credit - 1)
    return ceil(risk - price), ceil(risk + price)


def floored(total: Decimal) -> int:
    return round_pesos(total) if total > 0 else 0


def large_position_rise(value: Decimal, daily_volume: Decimal, tiers: Sequence[tuple[Decimal, Decimal]]) -> Decimal:
    """The rise in fluctuation of a position worth more than the share's average daily volume (art. 4.5.3.5)."""
    return max((rise for multiple, rise in tiers if abs(value) > multiple * daily_volume), default=ZERO)
