"""What the exchange and the members send on one day."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from market.calendar import Calendar

TRADING_HOUR = time(10)
CASH_TRADES_A_DAY = 12
SHARES, FINANCED_SHARE, FUTURE = ("S0", "S1"), "S2", "USDF"
EXCHANGE = "exchange"


@dataclass(frozen=True)
class Request:
    name: str
    sender: str
    path: str
    body: dict[str, Any]
    trace: tuple[Any, ...]  # a table of the books, and how the row that it must leave there begins
    method: str = "POST"


@dataclass(frozen=True)
class Day:
    """`parties` pairs each member with a client's account, and `holdings` with the cash behind its loans."""

    date: date
    calendar: Calendar
    parties: list[tuple[str, str]]
    holdings: Mapping[str, int]
    chance: random.Random

    def requests(self) -> Iterator[Request]:
        for number in range(CASH_TRADES_A_DAY):
            yield self._cash_trade(f"cash-{number}")
        yield from self._allocated_trade()
        yield from self._trade_asked_early()
        yield from self._repos_and_loans()
        for number in range(2):
            terms = {"product": "derivative", "symbol": FUTURE, "price": self.chance.randint(3_950, 4_050)}
            yield self._own_trade(f"future-{number}", "P0101", quantity=self.chance.randint(1, 9), **terms)
        yield from self._collateral()

    def _repos_and_loans(self) -> Iterator[Request]:
        """The large repo is above the MMO, so its cash is collected before it is accepted."""
        for name, quantity in (("repo", self.chance.randint(100, 5_000)), ("large-repo", 400_000)):
            terms = {"product": "repo", "quantity": quantity, "price": 1_500, "end_amount": quantity * 1_503}
            yield self._own_trade(name, "P1301", symbol=FINANCED_SHARE, end_date=self._in(1), **terms)
        terms = {"product": "ttv", "quantity": self.chance.randint(100, 5_000), "end_amount": 600}
        yield self._own_trade("loan", "P1301", symbol=FINANCED_SHARE, end_date=self._in(2), **terms)

    def _allocated_trade(self) -> Iterator[Request]:
        trade = self._cash_trade("allocated")
        member, account = trade.body["buyer"], trade.body.pop("buyer_account")
        yield trade
        parts = [{"account": account, "quantity": trade.body["quantity"] - 1}, {"account": "P1401", "quantity": 1}]
        body, trace = {"side": "buy", "fractions": parts}, ("fractions", trade.name, "buy", "P1401", 1)
        yield Request(f"{trade.name}-allocation", member, f"trades/{trade.name}/allocation/", body, trace, "PUT")

    def _trade_asked_early(self) -> Iterator[Request]:
        """Nobody answers, so the request lapses."""
        yield (trade := self._cash_trade("early"))
        body, trace = {"trade": trade.name, "new_date": self._in(1)}, ("early settlements", trade.name)
        yield Request(f"{trade.name}-request", trade.body["buyer"], "early-settlements/", body, trace)

    def _collateral(self) -> Iterator[Request]:
        """With no `key` in the body, only the idempotency key keeps a retry from acting twice."""
        member = self.chance.choice(self.parties)[0]
        for name, kind, body in (
            ("cash-deposit", "deposit", {"purpose": "individual"}),
            ("share-deposit", "deposit", {"purpose": "position", "account": "P0101", "symbol": FINANCED_SHARE}),
            ("release", "release", {"holding": self.holdings[member]}),
        ):
            quantity = self.chance.randint(1, 10**6)
            path, trace = f"collateral-requests/{kind}s/", ("collateral requests", member, kind, quantity)
            yield Request(f"{self.date}-{name}", member, path, {**body, "quantity": quantity}, trace)

    def _cash_trade(self, name: str) -> Request:
        terms = {"quantity": self.chance.randint(2, 5_000), "price": self.chance.randint(1_950, 2_050)}
        buyer, seller = self.chance.sample(self.parties, 2)
        return self._trade(name, buyer, seller, symbol=self.chance.choice(SHARES), **terms)

    def _own_trade(self, name: str, account: str, **terms: Any) -> Request:
        buyer, seller = ((member, account) for member, _client in self.chance.sample(self.parties, 2))
        return self._trade(name, buyer, seller, **terms)

    def _trade(self, name: str, buyer: tuple[str, str], seller: tuple[str, str], **terms: Any) -> Request:
        name = f"{self.date}-{name}"
        sides = dict(zip(("buyer", "buyer_account", "seller", "seller_account"), (*buyer, *seller), strict=True))
        body = {"trade": name, "date": str(self.date), "time": str(TRADING_HOUR), **sides, **terms}
        return Request(name, EXCHANGE, "trades/", body, ("trades", name, "accepted"))

    def _in(self, business_days: int) -> str:
        return str(self.calendar.add(self.date, business_days))
