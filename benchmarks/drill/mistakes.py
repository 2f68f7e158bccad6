"""Bad data, each kind with the repair that the runbook gives for it."""

import random
from collections.abc import Callable, Iterable
from datetime import date, time
from decimal import Decimal
from functools import partial

from accounts.models import Member, User
from benchmarks.drill import market, rates
from benchmarks.drill.books import NEVER_VALID, Touched
from benchmarks.drill.desk import Desk, Errand, expect_refusal
from benchmarks.drill.faults import DATA, Mistake, Tally
from clearing.acceptance.intake import receive_trades
from clearing.corporate import services as corporate
from clearing.corporate.models import CorporateAction
from clearing.default import porting
from clearing.default.models import Default
from clearing.derivatives.markings import Marking
from clearing.trades.rules import Report
from core import clock
from guarantees.calls.cancellation import cancel_call
from guarantees.calls.models import MarginCall
from guarantees.calls.services import record_price
from guarantees.requests.services import notify_deposit
from market import sessions
from market.door.closes import Quote
from market.imports.services import load_market_file
from market.instruments import latest_closes
from market.listing import save_instrument
from market.models import Instrument
from portal.control.repair import adjust_close, run_close_again

MORNING, NOON, AFTERNOON, BEFORE_THE_PRICES = time(8, 30), time(12), time(15, 30), time(16, 45)
NOTICED, RUN_AGAIN = time(19, 5), time(19, 10)
TEN_TIMES, SLIGHTLY = Decimal(10), Decimal("1.03")
REASON = "A mistake of the drill's"


class Mistakes:
    def __init__(self, desk: Desk, touched: Touched, tally: Tally, seed: int) -> None:
        self.desk, self.touched, self.tally, self.chance = desk, touched, tally, random.Random(seed)
        self.exchange = User.objects.get(username=market.EXCHANGE)
        self.closes_to_run_again: set[date] = set()
        self.ways: dict[Mistake, tuple[time, Callable[[date], None]]] = {
            Mistake.DEPOSIT: (NOON, self._deposit),
            Mistake.TRADE: (NOON, self._trade),
            Mistake.PRICE: (NOON, self._price),
            Mistake.RATE: (NOON, self._rate),
            Mistake.GROUP: (NOON, self._group),
            Mistake.TICK_HELD: (NOON, self._tick_held),
            Mistake.TICK_APPROVED: (NOON, self._tick_approved),
            Mistake.DEFAULT: (NOON, self._default),
            Mistake.DIVIDEND: (NOON, self._dividend),
            Mistake.CLOSE_PAID: (AFTERNOON, self._close_paid),  # before any other takes its contract
            Mistake.CLOSE_HELD: (BEFORE_THE_PRICES, self._close_held),
            Mistake.CLOSE_APPROVED: (BEFORE_THE_PRICES, self._close_approved),
            Mistake.CLOSE_WRONG: (BEFORE_THE_PRICES, self._close_wrong),
            Mistake.CLOSE_MISSING: (BEFORE_THE_PRICES, self._close_missing),
            Mistake.CURVE: (BEFORE_THE_PRICES, self._curve),
        }

    def schedule(self, mistakes: Iterable[tuple[date, Mistake]]) -> None:
        for day, mistake in mistakes:
            hour, _way = self.ways[mistake]
            self.desk.at(clock.at(day, hour), partial(self._make, day, mistake))

    def _make(self, day: date, mistake: Mistake) -> None:
        _hour, way = self.ways[mistake]
        way(day)
        self.tally.caused[DATA, mistake] += 1

    def _member(self) -> Member:
        return self.chance.choice(Member.objects.filter(code__in=market.MEMBERS, status="active").order_by("code"))

    def _share(self) -> Instrument:
        return Instrument.objects.get(symbol=self.chance.choice(market.SHARES))

    def _deposit(self, _day: date) -> None:
        member = self._member()
        sender, account = User.objects.get(username=member.code), member.accounts.get(code=market.CLIENT)
        deposit = partial(notify_deposit, actor=sender, member=member, purpose="position", account=account)
        expect_refusal(partial(deposit, instrument=self._share(), quantity=6 * 10**14))

    def _trade(self, day: date) -> None:
        """A cross, which uses no limit, in so many futures that either side alone would overflow its margin."""
        side = (self._member().code, market.DERIVATIVES)
        name = f"{NEVER_VALID}{self.tally.caused[DATA, Mistake.TRADE]}"
        terms = ("derivative", market.contract("future", day), 99_999_999_999, Decimal("0.01"))
        [receipt] = receive_trades(actor=self.exchange, reports=[Report(name, day, NOON, *terms, *side, *side)])
        if receipt.reason != "out_of_range":
            raise RuntimeError(f"An absurd trade got {receipt}.")

    def _price(self, day: date) -> None:
        share, price = self._share(), Decimal(self.chance.choice([0, 9_999_999_999]))
        expect_refusal(partial(self.desk.enter, Quote(share.symbol, day, price)))
        expect_refusal(partial(record_price, actor=self.exchange, instrument=share, price=price))

    def _rate(self, day: date) -> None:
        """A scheduled load has its decimal point out of place."""
        load = partial(load_market_file, actor=None, trusts_system=False, kind="rates", name="ibr.csv")
        self.desk.turn_down(partial(load, content=f"date,name,value\n{day},ibr_overnight,0.9".encode()))

    def _group(self, day: date) -> None:
        """One that does not exist is refused. One that would cut its margin waits, and is turned down."""
        future = Instrument.objects.get(symbol=market.contract("future", day))
        save = partial(save_instrument, actor=self.desk.operator, instrument=future)
        future.group = "USDD"
        expect_refusal(save)
        future.group = "TES-H1"
        self.desk.turn_down(save)

    def _tick(self, instrument: Instrument, factor: int) -> None:
        close = latest_closes(clock.today())[instrument.pk].price
        record_price(actor=self.exchange, instrument=instrument, price=close * factor)

    def _tick_held(self, _day: date) -> None:
        self.desk.turn_down(partial(self._tick, self._share(), 1_000))

    def _tick_approved(self, _day: date) -> None:
        """The right price follows, and each call that the wrong one caused is cancelled."""
        share = self._share()
        self.desk.approve(partial(self._tick, share, 1_000))
        self._tick(share, 1)
        for call in MarginCall.objects.exclude(status=MarginCall.Status.CANCELLED):
            self.desk.repair(cancel_call, call=call, reason=REASON)

    def _default(self, day: date) -> None:
        """It stands through the day's netting, deliveries and payments."""
        member = self._member()
        self.desk.repair(porting.declare_default, member=member, reason=REASON)
        default = Default.objects.get(member=member, closed_at=None)
        withdraw = partial(self.desk.repair, porting.withdraw_default, default=default, reason=REASON)
        self.desk.at(clock.at(day, AFTERNOON), withdraw)

    def _dividend(self, day: date) -> None:
        """Borrowers of the share have paid it, next morning, by the time it is withdrawn."""
        tomorrow = sessions.calendar().add(day, 1)
        share = Instrument.objects.get(symbol=market.FINANCED_SHARE)
        terms = {"kind": "cash", "rate": Decimal(self.chance.randint(10, 99)), "is_confirmed": True}
        action = CorporateAction(instrument=share, ex_date=tomorrow, due_on=tomorrow, **terms)
        self.desk.repair(corporate.announce, action=action)
        withdraw = partial(self.desk.repair, corporate.withdraw, action=CorporateAction.objects.latest("id"))
        self.desk.at(clock.at(tomorrow, MORNING), partial(withdraw, reason=REASON))

    def _some_close(self, day: date, *, with_options: bool = False) -> Quote:
        """Of something that is traded. An option's premium may be anything, so the door does not doubt it."""
        untraded = {market.contract(kind, sessions.calendar().add(day, 2)) for kind in ("future", *market.STRIKES)}
        left = [each for each in market.closes_of(day) if (day, each.symbol) not in self.desk.spoilt]
        traded = [each for each in left if each.symbol not in untraded]
        return self.chance.choice([each for each in traded if with_options or not each.volatility])

    def _enter_times(self, quote: Quote, factor: Decimal) -> None:
        self.desk.enter(quote._replace(close=quote.close * factor))

    def _close_held(self, day: date) -> None:
        self.desk.turn_down(partial(self._enter_times, self._some_close(day), TEN_TIMES))

    def _close_approved(self, day: date) -> None:
        quote = self._some_close(day)
        self.desk.approve(partial(self._enter_times, quote, TEN_TIMES))
        self._correct_tonight(quote)

    def _close_wrong(self, day: date) -> None:
        quote = self._some_close(day)
        self._enter_times(quote, SLIGHTLY)
        self._correct_tonight(quote)

    def _close_missing(self, day: date) -> None:
        self._correct_tonight(self._some_close(day, with_options=True))

    def _curve(self, day: date) -> None:
        """Wrong and missing by turns."""
        if self.tally.caused[DATA, Mistake.CURVE] % 2 == 0:
            self.desk.enter_curve(rates.curve_of(day, error=30 * rates.BASIS_POINT))
        self._run_again(day, rates.CURVE, partial(self.desk.enter_curve, rates.curve_of(day)))

    def _correct_tonight(self, right: Quote) -> None:
        self._run_again(right.day, right.symbol, partial(self.desk.enter, right))

    def _run_again(self, day: date, spoilt: str, correction: Errand) -> None:
        self.desk.spoilt.add((day, spoilt))
        self.desk.at(clock.at(day, NOTICED), correction)
        if day not in self.closes_to_run_again:
            self.closes_to_run_again.add(day)
            self.desk.at(clock.at(day, RUN_AGAIN), partial(self.desk.repair, run_close_again, day=day, reason=REASON))

    def _close_paid(self, day: date) -> None:
        [right] = [each for each in market.closes_of(day) if each.symbol == market.contract("future", day)]
        self.desk.spoilt.add((day, right.symbol))
        self._enter_times(right, SLIGHTLY)
        self.desk.at(clock.at(sessions.calendar().add(day, 1), MORNING), partial(self._adjust, right))

    def _adjust(self, right: Quote) -> None:
        """Its holders' figures are wrong from that close until the adjustment is paid, two mornings later."""
        self.desk.enter(right)
        self.desk.repair(adjust_close, day=right.day, reason=REASON)
        nets = dict(Marking.objects.filter(contract__symbol=right.symbol).latest("id").nets)
        holders = Member.objects.filter(accounts__in=nets).values_list("code", flat=True)
        days = [sessions.calendar().add(right.day, number) for number in range(3)]
        self.touched.misstated |= {(day, member) for day in days for member in holders}
