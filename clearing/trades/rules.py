"""Whether a trade is accepted, and for how much."""

import datetime as dt
from collections.abc import Container, Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from core.money import round_pesos
from core.moved import forward


class Report(NamedTuple):
    """A trade as the exchange reports it. Two reports with one id must be equal."""

    trade: str
    date: dt.date
    time: dt.time
    product: str
    symbol: str
    quantity: int
    price: Decimal | None
    buyer: str
    buyer_account: str
    seller: str
    seller_account: str
    end_date: dt.date | None = None
    end_amount: int | None = None
    extras: str = ""


@dataclass(frozen=True)
class Conditions:
    """What acceptance needs to know at one instant."""

    today: dt.date
    now: dt.time
    hours: Mapping[str, tuple[dt.time, dt.time]]  # by product; empty on a day without business
    member_can_trade: Mapping[str, bool]
    shares: Set[str]
    eligible: Set[str]
    repo_eligible: Set[str]
    contracts: Mapping[str, str]  # those that have not expired, each with its key in `hours`
    outsiders: Mapping[str, Set[str]] = field(default_factory=dict)  # by product, the members outside its segment
    halts: Mapping[str, Sequence[tuple[dt.time, dt.time]]] = field(default_factory=dict)  # by product
    bonds: Set[str] = frozenset()  # those that are listed with their terms


def trade_amount(quantity: int, price: Decimal | None, multiplier: int | Decimal = 1) -> int:
    """Art. 4.4.3.13."""
    return round_pesos(quantity * price * multiplier) if price else 0


class Listing(NamedTuple):
    """The instruments of one product."""

    known: Container[str]
    eligible: Container[str]
    sessions: Mapping[str, str] = {}  # the key in `hours` of those that have a session of their own


def first_objection(report: Report, conditions: Conditions, listing: Listing) -> str:
    """Why the trade is rejected, or nothing (arts. 4.2.1.1 to 4.2.1.3, 4.2.2.1, 4.7.1.1)."""
    if report.date != conditions.today:
        return "wrong_date"
    hours = conditions.hours.get(listing.sessions.get(report.symbol, report.product))
    if hours is None:
        return "outside_session"
    opens, closes = hours
    if not (opens <= report.time < closes and opens <= conditions.now < closes):
        return "outside_session"
    for starts, ends in conditions.halts.get(report.product, ()):
        if starts <= report.time < ends or starts <= conditions.now < ends:
            return "market_halted"
    members = conditions.member_can_trade
    if report.buyer not in members or report.seller not in members:
        return "unknown_member"
    if not (members[report.buyer] and members[report.seller]):
        return "inactive_member"
    outsiders = conditions.outsiders.get(report.product, ())
    if report.buyer in outsiders or report.seller in outsiders:
        return "outside_segment"
    if report.symbol not in listing.known:
        return "unknown_instrument"
    return "" if report.symbol in listing.eligible else "ineligible_instrument"


def value_at_price_of(pending: int, quantity: int, cash: int) -> Decimal:
    """`pending` shares at an instruction's price, which is never negative. Dividing last keeps it exact."""
    return max(Decimal(0), Decimal(-cash * pending) / quantity)


forward(__name__, {"clearing.released": "rejection_reason"})
