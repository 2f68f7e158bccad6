"""What a delay costs on a given day, with the arithmetic."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from clearing.arrears.rules import interest
from clearing.delays import rules
from clearing.delays.models import Delay, Suspension
from clearing.netting.models import Instruction
from clearing.trades.answers import PenaltyRates
from clearing.trades.product import PRODUCTS
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from market import sessions
from market.bonds.values import unit_value
from market.instruments import Close, latest_closes
from market.missing import no_price
from market.parameters import Parameters
from market.splits import previous_closes


class Cost(NamedTuple):
    amount: int
    working: dict[str, Any]


class Costs:
    def __init__(self, day: date) -> None:
        self.day, self.calendar, self.parameters = day, sessions.calendar(), Parameters(day)
        self.days_to_end = int(self.parameters["delay_days"]) + 1

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.day)

    @cached_property
    def previous_closes(self) -> dict[int, Close]:
        return previous_closes(self.day)

    def day_of(self, began_on: date) -> int:
        """0 on the settlement date."""
        return len(self.calendar.business_days(began_on, self.day)) - 1

    def last_day(self, began_on: date) -> date:
        return self.calendar.add(began_on, self.days_to_end)

    @cached_property
    def suspensions(self) -> list[Suspension]:
        return list(Suspension.objects.all())

    def fell_due_suspended(self, delay: Delay) -> bool:
        share = delay.seller.instrument_id
        return any(each.instrument_id == share and each.covers(delay.began_on) for each in self.suspensions)

    def end_of(self, delay: Delay) -> date:
        """A share that was suspended when it fell due gets no days of grace (arts. 4.4.3.9, 4.4.3.10)."""
        if self.fell_due_suspended(delay):
            return max(self.day, self.calendar.add(delay.began_on, 1))
        return self.last_day(delay.began_on)

    def latest_start_that_ends(self) -> date:
        return self.calendar.add(self.day, -self.days_to_end)

    def penalty(self, instruction: Instruction, pending: int) -> Cost:
        rates = PenaltyRates(*(self.parameters[name] for name in ("ibr_overnight", "penalty_spread", "usury")))
        rate = PRODUCTS[instruction.product].penalty_rate(rates)
        close = _close(self.basis.closes, instruction, self.day)
        return Cost(interest(pending * close, rate), working("{:n} × {:$} × {:%} / 360", pending, close, rate))

    def cash_value(self, pending: int, *instructions: Instruction) -> Cost:
        """`pending × L`, which the buyer ends with in place of the shares."""
        first = instructions[0]
        close, fluctuation = (
            _close(self.previous_closes, first, self.basis.previous_day),
            self.basis.terms.quote(first.instrument_id, first.product).fluctuation,
        )
        cap = self.parameters["cash_settlement_cap"]
        others = PRODUCTS[first.product].cash_floors(
            pending, instructions, lambda day: _close(latest_closes(day), first, day)
        )
        value = max(pending * rules.raised_close(close, fluctuation, cap), *others)
        formula = "{:n} × max({:$} × (1 + {:%})" + "; {:$}" * len(others) + ")"
        return Cost(
            round_pesos(value),
            working(formula, pending, close, min(cap, fluctuation), *(each / pending for each in others)),
        )

    def cash_settlement(self, delay: Delay) -> Cost:
        value = self.cash_value(delay.pending, delay.seller, delay.buyer)
        formula = value.working["formula"] + (" − {:$}" if delay.refund >= 0 else " + {:$}")
        return Cost(value.amount - delay.refund, working(formula, *value.working["terms"], abs(delay.refund)))


def _close(closes: dict[int, Close], instruction: Instruction, day: date) -> Decimal:
    if instruction.instrument_id not in closes:
        raise no_price(instruction.instrument, day)
    return unit_value(instruction.instrument, closes[instruction.instrument_id].price, day)
