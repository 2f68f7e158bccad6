"""Whether a trade is accepted, and for how much."""

import datetime as dt
from collections.abc import Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from core.money import round_pesos


class Report(NamedTuple):
    """A trade as the exchange reports it. Two reports with one id must be equal."""

    trade: str
    date: dt.date
    time: dt.time
    product: str
    symbol: str
    quantity: int
    price: Decimal
    buyer: str
    buyer_account: str
    seller: str
    seller_account: str
    end_date: dt.date | None = None
    end_amount: int | None = None


@dataclass(frozen=True)
class Conditions:
    """What acceptance needs to know at one instant."""

    today: dt.date
    now: dt.time
    hours: tuple[dt.time, dt.time] | None  # none on a day without business
    member_can_trade: Mapping[str, bool]
    shares: Set[str]
    eligible: Set[str]


def trade_amount(quantity: int, price: Decimal) -> int:
    """Art. 4.4.3.13."""
    return round_pesos(quantity * price)


def rejection_reason(report: Report, conditions: Conditions) -> str:
    """Why the trade is rejected, or nothing (arts. 4.2.1.3, 4.2.2.1, 4.7.1.1(3))."""
    if report.product != "cash":
        return "unsupported_product"
    if report.date != conditions.today:
        return "wrong_date"
    hours = conditions.hours
    if hours is None or not (hours[0] <= report.time < hours[1] and hours[0] <= conditions.now < hours[1]):
        return "outside_session"
    members = conditions.member_can_trade
    if report.buyer not in members or report.seller not in members:
        return "unknown_member"
    if not (members[report.buyer] and members[report.seller]):
        return "inactive_member"
    if report.symbol not in conditions.shares:
        return "unknown_instrument"
    if report.symbol not in conditions.eligible:
        return "ineligible_instrument"
    return ""
