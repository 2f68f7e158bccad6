"""What the exchange, the firms and the operators send to the API on one day."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from benchmarks.drill import market, rates
from benchmarks.drill.market import AGENT, APPROVER, CLIENT, DEFAULTER, EXCHANGE, MEMBERS, OPERATOR, SHARES
from market import sessions

TRADING_HOUR = time(10)
TRADES_IN_THE_BATCH = 14
SCARCE_SHARE, SHORT_SALE = SHARES[0], 10_000
Party = tuple[str, str]  # a member, and one of its accounts


@dataclass(frozen=True)
class Request:
    name: str
    sender: str
    path: str  # may name, in braces, a field of the answer to the request that it follows
    body: dict[str, Any]
    trace: tuple[Any, ...]  # a table of the books, and how the row that it must leave there begins
    method: str = "POST"
    follows: str = ""


@dataclass(frozen=True)
class Day:
    """`holdings` has the cash behind each member's loans."""

    date: date
    holdings: Mapping[str, int]
    chance: random.Random

    def requests(self) -> Iterator[Request]:
        yield self._batch()
        yield from self._allocated_trade()
        yield from self._trade_asked_early()
        yield from self._package()
        yield from self._repos_and_loans()
        yield self._simultanea()
        yield from self._contracts()
        yield from self._collateral()

    def defaulters_trades(self) -> Iterator[Request]:
        """Both are still open when it is closed out, on the next day."""
        seller = self.chance.choice(MEMBERS)
        yield self._cash_trade("defaulter-shares", [(DEFAULTER, CLIENT), (seller, CLIENT)])
        parties = [(DEFAULTER, market.DERIVATIVES), (seller, market.DERIVATIVES)]
        yield self._contract("defaulter-futures", parties, _defaulters_future(), 200, market.DOLLAR_PRICE)

    def _batch(self) -> Request:
        trades = [self._cash_trade(f"cash-{number}", self._two(CLIENT)) for number in range(TRADES_IN_THE_BATCH)]
        seller = short_seller(self.date)
        parties = [(self.chance.choice([each for each in MEMBERS if each != seller]), CLIENT), (seller, CLIENT)]
        last = self._trade("short", parties, symbol=SCARCE_SHARE, quantity=SHORT_SALE, price=market.SHARE_PRICE)
        body = {"trades": [each.body for each in (*trades, last)]}
        return Request(f"{self.date}-batch", EXCHANGE, "trade-batches/", body, last.trace)

    def _repos_and_loans(self) -> Iterator[Request]:
        """The large repo is above the MMO, so its cash is collected before it is accepted."""
        for name, quantity in (("repo", self.chance.randint(100, 5_000)), ("large-repo", 400_000)):
            terms = {"product": "repo", "quantity": quantity, "price": 1_500, "end_amount": quantity * 1_503}
            yield self._financing(name, end_date=self._in(1), **terms)
        terms = {"product": "ttv", "quantity": self.chance.randint(100, 5_000), "end_amount": 600}
        yield self._financing("loan", end_date=self._in(2), **terms)

    def _simultanea(self) -> Request:
        parties = [(member, rates.BOND_ACCOUNT) for member in self.chance.sample(rates.DEALERS, 2)]
        nominal = self.chance.randint(100, 900) * 10**6
        terms = {"quantity": nominal, "price": 100, "end_amount": nominal + nominal // 2_000, "end_date": self._in(2)}
        return self._trade("simultanea", parties, product="simultanea", symbol=market.BOND, **terms)

    def _contracts(self) -> Iterator[Request]:
        today, tomorrow = market.expiries(self.date)
        for kind, expiry, price in (
            ("future", today, market.DOLLAR_PRICE),
            ("future", tomorrow, market.DOLLAR_PRICE),
            ("call", tomorrow, market.PREMIUM),
            ("put", tomorrow, market.PREMIUM),
        ):
            symbol, quantity = market.contract(kind, expiry), self.chance.randint(1, 9)
            parties = self._two(market.DERIVATIVES)
            yield self._contract(symbol, parties, symbol, quantity, price + self.chance.randint(-20, 20))

    def _allocated_trade(self) -> Iterator[Request]:
        trade = self._cash_trade("allocated", self._two(CLIENT))
        member, account = trade.body["buyer"], trade.body.pop("buyer_account")
        yield trade
        parts = [{"account": account, "quantity": trade.body["quantity"] - 1}, {"account": "P1401", "quantity": 1}]
        body, trace = {"side": "buy", "fractions": parts}, ("fractions", trade.name, "buy", "P1401", 1)
        yield Request(f"{trade.name}-allocation", member, f"trades/{trade.name}/allocation/", body, trace, "PUT")

    def _trade_asked_early(self) -> Iterator[Request]:
        """Nobody answers, so the request lapses."""
        yield (trade := self._cash_trade("early", self._two(CLIENT)))
        body, trace = {"trade": trade.name, "new_date": self._in(1)}, ("early settlements", trade.name)
        yield Request(f"{trade.name}-request", trade.body["buyer"], "early-settlements/", body, trace)

    def _package(self) -> Iterator[Request]:
        """A member hands its fund's purchase to the agent, which admits it and so pays for it."""
        member, seller = self.chance.sample(MEMBERS, 2)
        reference = f"{self.date.timetuple().tm_yday:03}"
        trade = self._cash_trade("packaged", [(member, market.FUND), (seller, CLIENT)])
        trade.body["buyer_reference"] = reference
        yield trade
        package = f"{self.date}-package"
        yield Request(package, member, "packages/", {"reference": reference}, ("packages", reference, "create"))
        for sender, step in ((member, {"action": "transfer", "agent": AGENT}), (AGENT, {"action": "admit"})):
            trace = ("packages", reference, step["action"])
            yield Request(f"{package}-{step['action']}", sender, "packages/{id}/steps/", step, trace, follows=package)

    def _collateral(self) -> Iterator[Request]:
        """With no `key` in the body, only the idempotency key keeps a retry from acting twice."""
        member = self.chance.choice(MEMBERS)
        shares = {"purpose": "position", "account": market.FINANCING, "symbol": market.FINANCED_SHARE}
        for name, kind, body in (
            ("cash-deposit", "deposit", {"purpose": "individual"}),
            ("share-deposit", "deposit", shares),
            ("release", "release", {"holding": self.holdings[member]}),
        ):
            quantity = self.chance.randint(1, 10**6)
            path, trace = f"collateral-requests/{kind}s/", ("collateral requests", member, kind, quantity)
            yield Request(f"{self.date}-{name}", member, path, {**body, "quantity": quantity}, trace)

    def _two(self, account: str) -> list[Party]:
        return [(member, account) for member in self.chance.sample(MEMBERS, 2)]

    def _cash_trade(self, name: str, parties: Sequence[Party]) -> Request:
        terms = {"quantity": self.chance.randint(2, 5_000), "price": market.SHARE_PRICE + self.chance.randint(-50, 50)}
        return self._trade(name, parties, symbol=self.chance.choice(SHARES), **terms)

    def _financing(self, name: str, **terms: Any) -> Request:
        return self._trade(name, self._two(market.FINANCING), symbol=market.FINANCED_SHARE, **terms)

    def _contract(self, name: str, parties: Sequence[Party], symbol: str, quantity: int, price: int) -> Request:
        return self._trade(name, parties, product="derivative", symbol=symbol, quantity=quantity, price=price)

    def _trade(self, name: str, parties: Sequence[Party], **terms: Any) -> Request:
        name, (buyer, seller) = f"{self.date}-{name}", parties
        sides = dict(zip(("buyer", "buyer_account", "seller", "seller_account"), (*buyer, *seller), strict=True))
        body = {"trade": name, "date": str(self.date), "time": str(TRADING_HOUR), **sides, **terms}
        return Request(name, EXCHANGE, "trades/", body, ("trades", name, "accepted"))

    def _in(self, business_days: int) -> str:
        return str(sessions.calendar().add(self.date, business_days))


def short_seller(trade_date: date) -> str:
    return MEMBERS[trade_date.toordinal() % len(MEMBERS)]


def _defaulters_future() -> str:
    return market.contract("future", sessions.calendar().add(market.FIRST_DAY, 1))


def default_requests() -> Iterator[Request]:
    """The defaulter's futures fetch so little that the loss reaches the other members' fund."""
    trace = ("defaults", DEFAULTER)
    yield from _approved("declaration", "defaults/", {"member": DEFAULTER, "reason": "It did not pay"}, trace)
    yield Request("defaults", OPERATOR, "defaults/", {}, trace, "GET")
    prices = {**dict.fromkeys(SHARES, 1_900), _defaulters_future(): 3_400}
    body, closed_out = {"taker": MEMBERS[0], "prices": prices}, (*trace, True)
    yield from _approved("close-out", "defaults/{id}/close-out/", body, closed_out, follows="defaults")


def _approved(name: str, path: str, body: dict[str, Any], trace: tuple[Any, ...], follows: str = "") -> list[Request]:
    return [
        Request(name, OPERATOR, path, body, trace, follows=follows),
        Request(f"{name}-approval", APPROVER, "approvals/{approval}/decision/", {"approve": True}, trace, follows=name),
    ]
