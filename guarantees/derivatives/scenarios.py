"""One day's contracts and parameters, and each contract's row of scenarios (art. 2.5.1.3(1))."""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from guarantees.derivatives.ois import Interest
from guarantees.derivatives.pricing import present_value, value_and_delta

ZERO, ONE = Decimal(0), Decimal(1)
STEPS = range(-5, 6)
COLUMNS = 2 * len(STEPS)  # every step at reduced volatility, then at raised
CENTRAL = (5, 16)
OPTIONS = ("call", "put")


class MissingPrice(ValueError):
    """A position cannot be valued. `contract` is its key."""

    def __init__(self, contract: Hashable, what: str) -> None:
        super().__init__(contract, what)
        self.contract, self.what = contract, what

    def __str__(self) -> str:
        return f"Contract {self.contract} has no {self.what}."


class Contract(NamedTuple):
    """`kind` is `future`, `forward` (settled only at expiry), `call` or `put`.

    One that `is_by_rate` has a rate for its close, and its moves are shares of its nominal: `shift` is their sum.
    """

    kind: str
    group: str
    multiplier: Decimal
    expiry: date
    strike: Decimal | None
    close: Decimal | None
    volatility: Decimal | None
    is_by_rate: bool = False
    shift: Decimal = ZERO

    def moved(self, move: Decimal | None, volatility_move: Decimal | None) -> "Contract":
        if self.kind in OPTIONS:
            return self._replace(volatility=_moved(self.volatility, volatility_move))
        if self.is_by_rate:
            return self._replace(shift=self.shift + (move or ZERO))
        return self._replace(close=_moved(self.close, move))


class Dividend(NamedTuple):
    """In pesos a share. The underlying's price still includes it."""

    ex_date: date
    paid_on: date
    amount: Decimal


class Group(NamedTuple):
    fluctuation: Decimal
    spread_factor: Decimal
    spread_minimum: Decimal
    volatility_shift: Decimal
    underlying_price: Decimal | None
    offsets_at_future: bool = False  # the dollar and TES, in step 4
    dividends: tuple[Dividend, ...] = ()


class GroupOffset(NamedTuple):
    """Opposite deltas in two groups form spreads of `delta_a` against `delta_b`."""

    a: str
    b: str
    delta_a: Decimal
    delta_b: Decimal
    credit: Decimal


class Row(NamedTuple):
    """The loss and the delta of one bought contract, in each column."""

    losses: tuple[Decimal, ...]
    deltas: tuple[Decimal, ...]


class Market:
    """Rows are built on first use and kept, so a contract that nobody holds needs no price."""

    def __init__(
        self,
        day: date,
        rate: Decimal,
        contracts: Mapping[Any, Contract],
        groups: Mapping[str, Group],
        offsets: Sequence[GroupOffset],
        interest: Interest | None = None,
    ) -> None:
        self.interest = interest
        self.day, self.rate, self.contracts, self.groups, self.offsets = day, rate, contracts, groups, offsets
        self._rows: dict[tuple[Hashable, Decimal], Row] = {}

    def moved(
        self,
        moves: Mapping[str, Decimal],
        fluctuations: Mapping[str, Decimal] | None = None,
        volatilities: Mapping[str, Decimal] | None = None,
    ) -> "Market":
        """Prices, and volatilities, moved by a fraction in each named group; `fluctuations` replace the groups' own."""
        fluctuations, volatilities = fluctuations or {}, volatilities or {}
        contracts = {
            key: each.moved(moves.get(each.group), volatilities.get(each.group)) for key, each in self.contracts.items()
        }
        groups = {
            code: group._replace(
                fluctuation=fluctuations.get(code, group.fluctuation),
                underlying_price=_moved(group.underlying_price, moves.get(code)),
            )
            for code, group in self.groups.items()
        }
        return Market(self.day, self.rate, contracts, groups, self.offsets, self.interest)

    def value(self, key: Hashable) -> Decimal:
        """Of one unit: a future's close, an option's model value, or the interest of a trade by rate made today."""
        if self.contracts[key].is_by_rate:
            return self._floating_rate(key, self.day)
        if self.contracts[key].kind in OPTIONS:
            return _decimal(self._option(key, ONE, ONE)[0])
        return self._close(key)

    def floating(self, key: Hashable, nets: Mapping[date | None, int]) -> Decimal:
        """The floating interest that contracts by rate should earn. `nets` are by trade date, where none is today."""
        rates = (net * self._floating_rate(key, traded or self.day) for traded, net in nets.items() if net)
        return self.contracts[key].multiplier * sum(rates, ZERO)

    def _floating_rate(self, key: Hashable, traded: date) -> Decimal:
        if self.interest is None:
            raise MissingPrice(key, "calendar and fixings")
        return self.interest.since(traded, self.contracts[key].expiry, self._close(key)) + self.contracts[key].shift

    def row(self, key: Hashable, rise: Decimal = ZERO) -> Row:
        if (key, rise) not in self._rows:
            self._rows[key, rise] = self._build_row(key, rise)
        return self._rows[key, rise]

    def underlying(self, key: Hashable) -> Decimal:
        """The price of a contract's underlying, or else of its group's nearest future."""
        code = self.contracts[key].group
        price = self._group(key).underlying_price or self._nearest.get(code)
        if price is None:
            raise MissingPrice(key, f"underlying price, and no future of group {code} has a close")
        return price

    def offset_price(self, key: Hashable) -> Decimal:
        """What a delta is worth between groups: for the dollar and TES, the nearest future (art. 2.5.1.3(4)(b))."""
        code = self.contracts[key].group
        if self._group(key).offsets_at_future and code in self._live_groups:
            return self._nearest[code]
        return self.underlying(key)

    def dividends(self, key: Hashable) -> Decimal:
        """The present value of those that an option's holder will miss: `I` of art. 2.7.2.10."""
        contract, total = self.contracts[key], 0.0
        for dividend in self._group(key).dividends if contract.kind in OPTIONS else ():
            if dividend.ex_date <= contract.expiry:
                total += present_value(float(dividend.amount), (dividend.paid_on - self.day).days, float(self.rate))
        return _decimal(total) if total else ZERO

    def expiry_price(self, key: Hashable) -> Decimal:
        """What a time spread compares: the close of the future that expires with the contract, else the underlying."""
        contract = self.contracts[key]
        return self._closes.get((contract.group, contract.expiry)) or self.underlying(key)

    @cached_property
    def _futures(self) -> list[tuple[str, date, Decimal]]:
        """In the order in which they stand for a group: live ones, futures before forwards, nearest, largest."""
        ranked = sorted(
            self.contracts.values(),
            key=lambda each: (each.expiry < self.day, each.kind != "future", each.expiry, -each.multiplier),
        )
        by_rate = {each.group for each in ranked if each.is_by_rate}  # a delta of theirs is a peso of nominal
        return [
            (each.group, each.expiry, ONE if each.group in by_rate else each.close)
            for each in ranked
            if each.close and each.kind not in OPTIONS
        ]

    @cached_property
    def _closes(self) -> dict[tuple[str, date], Decimal]:
        return {(group, expiry): close for group, expiry, close in reversed(self._futures)}

    @cached_property
    def _nearest(self) -> dict[str, Decimal]:
        return {group: close for group, _expiry, close in reversed(self._futures)}

    @cached_property
    def _live_groups(self) -> set[str]:
        return {group for group, expiry, _close in self._futures if expiry >= self.day}

    def _group(self, key: Hashable) -> Group:
        code = self.contracts[key].group
        if code not in self.groups:
            raise MissingPrice(key, f"parameters for its group {code}")
        return self.groups[code]

    def _close(self, key: Hashable) -> Decimal:
        if not (close := self.contracts[key].close):
            raise MissingPrice(key, "closing price")
        return close

    def _option(self, key: Hashable, price_factor: Decimal, volatility_factor: Decimal) -> tuple[float, float]:
        contract = self.contracts[key]
        days = (contract.expiry - self.day).days
        if not contract.strike:
            raise MissingPrice(key, "strike")
        if not contract.volatility and days > 0:
            raise MissingPrice(key, "volatility")
        spot = self.underlying(key) * price_factor - self.dividends(key)
        volatility = (contract.volatility or ZERO) * volatility_factor
        return value_and_delta(
            contract.kind == "call", float(spot), float(contract.strike), days, float(self.rate), float(volatility)
        )

    def _build_row(self, key: Hashable, rise: Decimal) -> Row:
        contract, group = self.contracts[key], self._group(key)
        size = contract.multiplier
        moves = [step * group.fluctuation * (1 + rise) / 5 for step in STEPS]
        if contract.kind not in OPTIONS:
            close = self._close(key)
            base = ONE if contract.is_by_rate else close
            return Row(tuple(-size * base * move for move in moves) * 2, (size,) * COLUMNS)
        shifts = (-group.volatility_shift, group.volatility_shift)
        cells = [self._option(key, 1 + move, 1 + shift) for shift in shifts for move in moves]
        return Row(
            tuple(-size * _decimal(value) for value, _delta in cells),
            tuple(size * _decimal(delta) for _value, delta in cells),
        )


def _moved(price: Decimal | None, move: Decimal | None) -> Decimal | None:
    return price * (1 + move) if price and move else price


def _decimal(number: float) -> Decimal:
    # A fixed number of places keeps the sums of these exact, and so independent of their order.
    return Decimal(f"{number:.14f}")
