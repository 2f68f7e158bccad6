"""One derivatives account, as a `MarginBook`."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import ClassVar

from core.money import round_pesos
from guarantees.derivatives import arrays
from guarantees.derivatives.rules import Explanation, GroupMargin, Market, explain_margin
from guarantees.derivatives.scenarios import ONE, OPTIONS
from guarantees.margin.rules import ZERO, Line, Terms

DAILY = "daily"
CONTRACTS_FOLLOW = " | "  # in a scenario line's detail, after the group and its columns


def gain_to_date(
    market: Market, contract: int, net: int, cost: int, dated: Mapping[date | None, int] | None = None
) -> int:
    """Since it was traded. An option's is its premium: its value stays in the margin until it expires.

    That of a contract by rate depends on when each trade started, so `dated` has its `net` by trade date.
    """
    terms = market.contracts[contract]
    if terms.is_by_rate:
        return round_pesos(market.floating(contract, dated or {None: net})) - cost
    return (
        -cost
        if terms.kind in OPTIONS or not net
        else round_pesos(net * terms.multiplier * market.value(contract)) - cost
    )


@dataclass
class DerivativesBook:
    """By contract: the net position, its cost, and what has been paid. `rises` names a group by a contract."""

    account_book: ClassVar[str] = "derivatives"
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    net: Counter[int] = field(default_factory=Counter)
    cost: Counter[int] = field(default_factory=Counter)
    paid: Counter[int] = field(default_factory=Counter)
    method: str = "derivatives"
    sold: Counter[int] = field(default_factory=Counter)  # kept by a daily account alone
    is_for_equity_only: bool = False  # as its member has declared
    dated: defaultdict[int, Counter[date | None]] = field(default_factory=lambda: defaultdict(Counter))

    @property
    def is_daily(self) -> bool:
        return self.method == DAILY

    def add(self, contract: int, net: int, cost: int, sold: int = 0, traded: date | None = None) -> None:
        """`traded` matters to a contract by rate alone, and is today if it is left out."""
        self.net[contract] += net
        if traded:
            self.dated[contract][traded] += net
        self.cost[contract] += cost
        if self.is_daily:
            self.sold[contract] += sold

    def net_quantities(self) -> dict[int, int]:
        return {contract: net for contract, net in self.net.items() if net or self.sold[contract]}

    def unsettled(self, market: Market) -> dict[int, int]:
        """Losses, positive, that no daily settlement has been told to collect."""
        contracts = sorted({*self.net, *self.paid})
        losses = {pk: self.paid[pk] - self._gain(market, pk) for pk in contracts}
        return {contract: loss for contract, loss in losses.items() if loss}

    def _gain(self, market: Market, contract: int) -> int:
        net, dated = self.net[contract], self.dated.get(contract)
        by_date = {**dated, None: net - dated.total()} if dated else None
        return gain_to_date(market, contract, net, self.cost[contract], by_date)

    def group_rises(self, market: Market) -> dict[str, Decimal]:
        return {market.contracts[contract].group: rise for contract, rise in self.rises.items()}

    def margin(self, terms: Terms) -> int:
        market = terms.derivatives
        return self.explain(market, Decimal(sum(self.unsettled(market).values()))).required

    def explain(self, market: Market, adjustment: Decimal = ZERO) -> Explanation:
        sales = self.sold if self.is_daily else None
        return explain_margin(market, self.net, self.group_rises(market), adjustment, unallocated_sales=sales)

    def lines(self, terms: Terms) -> list[Line]:
        market = terms.derivatives
        lines = list(self._group_lines(market))
        return lines + [self._result_line(market, pk, loss) for pk, loss in self.unsettled(market).items()]

    def _result_line(self, market: Market, contract: int, loss: int) -> Line:
        terms, cash = market.contracts[contract], self.cost[contract] + self.paid[contract]
        line = Line("unsettled", contract, 0, self.net[contract], terms.close or ZERO, ZERO, cash, Decimal(loss))
        return line._replace(kind="interest", price=Decimal(cash - loss)) if terms.is_by_rate else line

    def _group_lines(self, market: Market) -> Iterator[Line]:
        first = {market.contracts[pk].group: pk for pk in sorted(self.net_quantities(), reverse=True)}
        explanation = self.explain(market)
        for each in explanation.groups:
            row = " ".join([each.group, *(str(round_pesos(column)) for column in each.columns)])
            rise = self.group_rises(market).get(each.group, ZERO)
            row += CONTRACTS_FOLLOW + json.dumps(list(_contract_terms(market, each, rise)), separators=(",", ":"))
            kind = "larger_side" if self.is_daily else "scenario"
            if market.contracts[first[each.group]].is_by_rate and not self.is_daily:
                kind = "nominal"
            line = Line(kind, first[each.group], each.worst + 1, each.delta, each.price, each.fluctuation, 0, ZERO, row)
            yield line._replace(amount=each.margin - each.spread_cost)
            other = line._replace(block=0, detail=each.group)
            if each.spread_cost:
                cost = round(each.spread_cost / each.spreads, 6)
                yield other._replace(kind="time_spread", quantity=each.spreads, price=cost, amount=each.spread_cost)
            for taken in explanation.offsets:
                if each.group in taken[:2]:
                    credit, against = (taken.credit_a, taken.b) if each.group == taken.a else (taken.credit_b, taken.a)
                    offset = other._replace(kind="group_credit", detail=f"{each.group}↔{against}", amount=-credit)
                    yield offset._replace(quantity=round(credit / (each.price * each.fluctuation), 6))


def _contract_terms(market: Market, group: GroupMargin, rise: Decimal) -> Iterator[list[int | str]]:
    """Contract, position, multiplier, value, dividends, and a unit's theoretical price in the worst column.

    The unit of a contract by rate is a peso of its nominal.
    """
    for pk, quantity in sorted(group.positions.items()):
        contract = market.contracts[pk]
        multiplier, value = contract.multiplier, ONE if contract.is_by_rate else market.value(pk)
        theoretical = -market.row(pk, rise).losses[group.worst] / multiplier
        figures = (multiplier, round(value, 6), round(market.dividends(pk), 6), theoretical)
        yield [pk, quantity, *(f"{figure.normalize():f}" for figure in figures)]


def margins_at_once(books: Mapping[int, DerivativesBook], market: Market) -> dict[int, int]:
    adjustments = {pk: Decimal(sum(book.unsettled(market).values())) for pk, book in books.items()}
    daily = {pk: book.explain(market, adjustments.pop(pk)).required for pk, book in books.items() if book.is_daily}
    netted = {pk: book for pk, book in books.items() if not book.is_daily}
    rows = [(pk, *position) for pk, book in netted.items() for position in book.net_quantities().items()]
    rises = {pk: book.group_rises(market) for pk, book in netted.items()}
    accounts, contracts, quantities = ([row[column] for row in rows] for column in range(3))
    return daily | (arrays.margins(market, accounts, contracts, quantities, rises, adjustments) if netted else {})
