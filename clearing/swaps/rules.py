"""Which swaps are cleared, and for what fee."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from market.rates.schedule import add_months
from market.rates.swap import Terms


class SwapReport(NamedTuple):
    """A swap as its venue reports it. Two reports with one id must be equal."""

    trade: str
    date: dt.date
    time: dt.time
    payer: str
    payer_account: str
    receiver: str
    receiver_account: str
    notional: int
    fixed_rate: Decimal
    start: dt.date
    end: dt.date
    months: int | None = None

    @property
    def terms(self) -> Terms:
        return Terms(self.date, self.notional, self.fixed_rate, self.start, self.end, self.months)


def fee_term(terms: Terms, tariff: Iterable[int]) -> int:
    """The first of the tariff's terms, in months, that covers what is left of it; or the last (art. 1.10.1.1)."""
    since, months = max(terms.start, terms.date), sorted(tariff)
    return next((each for each in months if terms.end <= add_months(since, each)), months[-1])
