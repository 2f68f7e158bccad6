"""The margin of one account's repos (art. 4.5.2.8) and securities loans (art. 4.5.2.10)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import ceil
from typing import ClassVar, NamedTuple

from guarantees.margin.haircuts import share_haircut
from guarantees.margin.rules import ZERO, DividendOwed, Line, Terms, dividend_lines, floored, offsets_between_shares

NET_OF_REPOS, NET_OF_LOANS = "repo", "ttv"  # the line of a net position has its product as its kind
OFFSET = "_offset"  # and that of an offset between shares, its product with this


class ReturnLeg(NamedTuple):
    """`quantity` is positive for whoever gets the shares back; `amount` is the final amount or the premium."""

    product: str
    instrument: int
    quantity: int
    amount: int
    traded: date
    due: date


def curve_rate(curve: Sequence[tuple[int, Decimal]], days: int) -> Decimal:
    """Linear between the curve's points, and flat beyond its ends."""
    for (near, near_rate), (far, far_rate) in pairwise(curve):
        if near < days <= far:
            return near_rate + (far_rate - near_rate) * (days - near) / (far - near)
    return ZERO if not curve else curve[0 if days <= curve[0][0] else -1][1]


def present_value(leg: ReturnLeg, terms: Terms) -> Decimal:
    days = max(0, (leg.due - terms.next_day).days)
    return leg.amount / (1 + curve_rate(terms.curve, days) * days / 365)


def intraday_scenarios(today: date, next_day: date) -> list[Callable[[ReturnLeg], bool]]:
    """What each intraday (RI) scenario leaves out, in the article's order."""
    return [
        lambda leg: leg.quantity < 0 and today in (leg.traded, leg.due),
        lambda leg: leg.quantity > 0 and (leg.traded == today or leg.due == next_day),
        lambda leg: False,
        lambda leg: leg.due == today or (leg.quantity < 0 and leg.due == next_day),
        lambda leg: leg.due == today or (leg.quantity > 0 and leg.due == next_day),
        lambda leg: leg.due == today,
    ]


def _total(lines: Sequence[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


@dataclass
class FinancingBook:
    """A line's `block` is the intraday scenario that was taken, or 0 at a close."""

    account_book: ClassVar[str] = "financing"
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    legs: list[ReturnLeg] = field(default_factory=list)
    method: str = "financing"
    dividends: Sequence[DividendOwed] = ()

    def net_quantities(self) -> dict[int, int]:
        return _net(self.legs)

    def lines(self, terms: Terms) -> list[Line]:
        return [*self.lines_of("repo", terms), *self.lines_of("ttv", terms), *dividend_lines(self.dividends, terms)]

    def margin(self, terms: Terms) -> int:
        return floored(_total(self.lines(terms)))

    def repo_margin(self, terms: Terms) -> int:
        return floored(_total(self.lines_of("repo", terms)))

    def lines_of(self, product: str, terms: Terms) -> list[Line]:
        """Each product is floored at zero by itself, with a line that says so."""
        legs = [leg for leg in self.legs if leg.product == product]
        lines = list(self._lines(legs, terms, 3 if terms.intraday else 0))
        if terms.intraday:
            for number, left_out in enumerate(intraday_scenarios(terms.today, terms.next_day), 1):
                other = list(self._lines([leg for leg in legs if not left_out(leg)], terms, number))
                lines = other if _total(other) > max(ZERO, _total(lines)) else lines
        if (total := _total(lines)) < 0:
            lines.append(Line("floor", lines[-1].instrument, 0, 0, ZERO, ZERO, 0, -total))
        return lines

    def _lines(self, legs: Sequence[ReturnLeg], terms: Terms, scenario: int) -> Iterator[Line]:
        nets, quotes = _net(legs), {}
        for instrument, net in sorted(nets.items()):
            own = [leg for leg in legs if leg.instrument == instrument]
            price, usual = terms.quote(instrument, own[0].product)
            if price is None:
                price = Decimal(sum(leg.amount for leg in own)) / sum(abs(leg.quantity) for leg in own)
            fluctuation = usual * (1 + self.rises.get(instrument, ZERO))
            quotes[instrument] = (price, fluctuation)
            yield Line(own[0].product, instrument, scenario, net, price, fluctuation, 0, abs(net) * price * fluctuation)
            for leg in own:
                sign = 1 if leg.quantity > 0 else -1
                if leg.product == "ttv":
                    premium = -sign * leg.amount
                    yield Line(
                        "loan", instrument, 0, -leg.quantity, price, ZERO, premium, premium - leg.quantity * price
                    )
                    continue
                cash = sign * present_value(leg, terms)
                adjustment = cash - leg.quantity * price
                haircut = share_haircut(usual, terms.haircut_weight) if sign > 0 and adjustment < 0 else ZERO
                yield Line("repo_value", instrument, 0, leg.quantity, price, haircut, cash, adjustment * (1 - haircut))
        if legs:  # arts. 4.5.2.8(A.3), 4.5.2.10(A.3)
            yield from offsets_between_shares(legs[0].product + OFFSET, nets, terms.offsets, quotes.__getitem__)


def _net(legs: Sequence[ReturnLeg]) -> dict[int, int]:
    net: dict[int, int] = defaultdict(int)
    for leg in legs:
        net[leg.instrument] += leg.quantity
    return net


def initial_release(pledged: int, price: Decimal, fluctuation: Decimal, variation: Decimal) -> int:
    """The repo's pledged shares that go back on the morning of its return leg (art. 4.5.2.4)."""
    risk = pledged * fluctuation * price
    amount = risk + variation
    if amount > pledged * price:
        return 0
    return min(pledged, ceil((risk if amount < 0 else amount) / price))
