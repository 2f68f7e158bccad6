"""The margin of one account's simultáneas (art. 3.5.2.3), with the lines that explain it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import ClassVar, NamedTuple

from guarantees.margin.financing_rules import ReturnLeg, intraday_scenarios, present_value
from guarantees.margin.rules import ZERO, Line, Terms, floored, total_of

NET, SPREAD, OFFSET, VALUE, FLOOR = "bond_net", "bond_spread", "bond_offset", "bond_value", "bond_floor"
WHOLE_BOOK = 3  # the intraday scenario that leaves nothing out


class Unvalued(LookupError):
    """A bond that is held has no close, no group or no UVR."""

    def __init__(self, bond: int) -> None:
        super().__init__(f"The bond {bond} has no close, no group or no UVR.")
        self.bond = bond


class Group(NamedTuple):
    fluctuation: Decimal
    credit: Decimal  # between its own bonds
    call_fluctuation: Decimal


class GroupOffset(NamedTuple):
    a: str
    b: str
    delta_a: Decimal
    delta_b: Decimal
    credit: Decimal


class BondQuote(NamedTuple):
    """`price` is dirty, in pesos for one unit of nominal."""

    price: Decimal
    group: str


@dataclass(frozen=True)
class BondMarket:
    quotes: Mapping[int, BondQuote] = field(default_factory=dict)
    groups: Mapping[str, Group] = field(default_factory=dict)
    offsets: Sequence[GroupOffset] = ()  # by priority

    def quote(self, bond: int) -> BondQuote:
        if bond not in self.quotes:
            raise Unvalued(bond)
        return self.quotes[bond]

    def at_a_call(self, direction: int) -> "BondMarket":
        """Every price moved by its call fluctuation, and margined with that one (art. 3.5.2.3(E))."""
        groups = {code: each._replace(fluctuation=each.call_fluctuation) for code, each in self.groups.items()}
        quotes = {
            bond: quote._replace(price=quote.price * (1 + direction * groups[quote.group].fluctuation))
            for bond, quote in self.quotes.items()
        }
        return replace(self, quotes=quotes, groups=groups)


class _Offer(NamedTuple):
    """What a group has left for others, in pesos, and a bond of it that its lines can name."""

    value: Decimal
    bond: int


@dataclass
class BondBook:
    """The position is the return leg. A net line's `block` is the intraday scenario taken, or 0 at a close."""

    account_book: ClassVar[str] = "fixed_income"
    rises: Mapping[int, Decimal] = field(default_factory=dict)
    legs: list[ReturnLeg] = field(default_factory=list)
    method: str = "bonds"

    def net_quantities(self) -> dict[int, int]:
        return _net(self.legs)

    def margin(self, terms: Terms) -> int:
        return floored(total_of(self.lines(terms)))

    def lines(self, terms: Terms) -> list[Line]:
        valued = [(leg, _adjustment(leg, terms)) for leg in self.legs]
        lines = _lines(valued, terms.bonds, WHOLE_BOOK if terms.intraday else 0)
        total = total_of(lines)
        for number, left_out in _scenarios(terms):
            kept = [(leg, line) for leg, line in valued if not left_out(leg)]
            if len(kept) < len(valued):
                other = _lines(kept, terms.bonds, number)
                if total_of(other) > max(ZERO, total):
                    lines, total = other, total_of(other)
        if total < 0:
            lines.append(Line(FLOOR, lines[-1].instrument, 0, 0, ZERO, ZERO, 0, -total))
        return lines


def _scenarios(terms: Terms) -> Iterator[tuple[int, Callable[[ReturnLeg], bool]]]:
    """Part D has the same six as repos."""
    return enumerate(intraday_scenarios(terms.today, terms.next_day) if terms.intraday else (), 1)


def _net(legs: Sequence[ReturnLeg]) -> dict[int, int]:
    net: dict[int, int] = defaultdict(int)
    for leg in legs:
        net[leg.instrument] += leg.quantity
    return net


def _adjustment(leg: ReturnLeg, terms: Terms) -> Line:
    """Part B: the final amount, discounted, against the bonds."""
    price = terms.bonds.quote(leg.instrument).price
    cash = present_value(leg, terms).copy_sign(leg.quantity)
    return Line(VALUE, leg.instrument, 0, leg.quantity, price, ZERO, cash, cash - leg.quantity * price)


def _lines(valued: Sequence[tuple[ReturnLeg, Line]], market: BondMarket, scenario: int) -> list[Line]:
    by_group: dict[str, dict[int, int]] = defaultdict(dict)
    for bond, net in sorted(_net([leg for leg, _line in valued]).items()):
        by_group[market.quotes[bond].group][bond] = net
    lines: list[Line] = []
    offers: dict[str, _Offer] = {}
    for code, nets in sorted(by_group.items()):
        own, offers[code] = _group_lines(code, nets, market, scenario)
        lines += own
    return [*lines, *_offset_lines(offers, market), *(line for _leg, line in valued)]


def _group_lines(code: str, nets: Mapping[int, int], market: BondMarket, scenario: int) -> tuple[list[Line], _Offer]:
    """A.2 and A.3: each bond's loss when prices move against the group's net position, and the cost of its spreads."""
    group = market.groups[code]
    values = {bond: net * market.quotes[bond].price for bond, net in nets.items()}
    bought = sum((value for value in values.values() if value > 0), ZERO)
    sold = bought - sum(values.values())
    against = 1 if bought >= sold else -1
    lines = [
        Line(
            kind=NET,
            instrument=bond,
            block=scenario,
            quantity=against * net,
            price=market.quotes[bond].price,
            fluctuation=group.fluctuation,
            basis=0,
            amount=against * values[bond] * group.fluctuation,
        )
        for bond, net in nets.items()
    ]
    first = lines[0].instrument
    if spreads := min(bought, sold):
        cost = spreads * (1 - group.credit) * group.fluctuation * 2
        lines.append(Line(SPREAD, first, 0, spreads, ZERO, group.fluctuation, group.credit, cost, code))
    return lines, _Offer(bought - sold, first)


def _offset_lines(offers: Mapping[str, _Offer], market: BondMarket) -> Iterator[Line]:
    """A.4: pairs of groups in order of priority; each spread uses up part of both offers."""
    left = {code: offer.value for code, offer in offers.items()}
    for a, b, delta_a, delta_b, credit in market.offsets:
        if a not in left or b not in left or left[a] * left[b] >= 0:
            continue
        spreads = min(abs(left[a]) / delta_a, abs(left[b]) / delta_b)
        for code, delta in ((a, delta_a), (b, delta_b)):
            is_used_up = spreads == abs(left[code]) / delta
            used = abs(left[code]) if is_used_up else spreads * delta
            left[code] -= used.copy_sign(left[code])
            fluctuation = market.groups[code].fluctuation
            yield Line(
                OFFSET, offers[code].bond, 0, used, ZERO, fluctuation, credit, -used * fluctuation * credit, code
            )
