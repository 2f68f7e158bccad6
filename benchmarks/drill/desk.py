"""The two operators, and what they and the outside world have to do at a time of the house's clock."""

import heapq
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from functools import partial
from itertools import count
from typing import Any

from accounts.models import User
from benchmarks.drill import market, rates
from core import clock
from core.approvals.services import AwaitingApproval, decide
from core.refusals import Refusal
from core.tables.values import PLAIN
from market.curves.services import Quoted, load_curves
from market.door.closes import Quote
from market.imports.services import load_market_file
from market.models import Instrument, Price
from market.services import save_reference

SWAPS_COME_AT, PRICES_COME_AT = time(12), time(17)
Errand = Callable[[], object]


class Desk:
    def __init__(self, days: Iterable[date]) -> None:
        self.operator, self.approver = (User.objects.get(username=each) for each in (market.OPERATOR, market.APPROVER))
        self.spoilt: set[tuple[date, str]] = set()  # the closes that a fault keeps out of their day's file
        self.approvals = 0
        self._errands: list[tuple[datetime, int, Errand]] = []
        self._numbers = count()
        for day in days:
            self.at(clock.at(day, SWAPS_COME_AT), partial(rates.send_swaps, day))
            self.at(clock.at(day, PRICES_COME_AT), partial(self._publish, day))

    def at(self, moment: datetime, errand: Errand) -> None:
        heapq.heappush(self._errands, (moment, next(self._numbers), errand))

    def next_stop(self, goal: datetime) -> datetime:
        return min(goal, self._errands[0][0]) if self._errands else goal

    def has_errands(self, now: datetime) -> bool:
        return bool(self._errands) and self._errands[0][0] <= now

    def run_errands(self, now: datetime) -> None:
        while self.has_errands(now):
            _moment, _number, errand = heapq.heappop(self._errands)
            errand()

    def approve(self, act: Errand, *, approve: bool = True) -> None:
        """`act` must wait for a second person, who then decides."""
        try:
            act()
        except AwaitingApproval as waiting:
            decide(actor=self.approver, approval=waiting.approval, approve=approve)
            self.approvals += approve
        else:
            raise RuntimeError(f"{act} did not wait for a second operator.")

    def turn_down(self, act: Errand) -> None:
        self.approve(act, approve=False)

    def repair(self, service: Callable[..., Any], **arguments: Any) -> None:
        self.approve(partial(service, actor=self.operator, **arguments))

    def enter(self, *quotes: Quote) -> None:
        """By file, but for options: a file of prices has no volatilities."""
        if rows := [f"{each.day},{each.symbol},{each.close}" for each in quotes if not each.volatility]:
            content = "\n".join(["date,symbol,close", *rows]).encode()
            load_market_file(actor=self.operator, kind="prices", name="closes.csv", content=content, stated=PLAIN)
        for quote in filter(lambda each: each.volatility, quotes):
            option = Instrument.objects.get(symbol=quote.symbol)
            price = Price(instrument=option, day=quote.day, close=quote.close, volatility=quote.volatility)
            save_reference(actor=self.operator, row=price)

    def enter_curve(self, curve: Quoted) -> None:
        load_curves(actor=self.operator, source="Drill", curves=[curve])

    def _publish(self, day: date) -> None:
        if (day, rates.CURVE) not in self.spoilt:
            self.enter_curve(rates.curve_of(day))
        self.enter(*(quote for quote in market.closes_of(day) if (day, quote.symbol) not in self.spoilt))


def expect_refusal(act: Errand) -> None:
    try:
        act()
    except AwaitingApproval:
        pass
    except Refusal:
        return
    raise RuntimeError(f"{act} was not refused.")
