"""Each instrument's tolerance today, and a move in the words that its approver reads."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal

from core import clock, formats
from market.door.rules import Tolerance, price_tolerance
from market.instruments import Instrument
from market.parameters import Parameters
from market.rates.ois import PERCENT

# Packages above give, by id, the fluctuations of the instruments that take theirs from a group.
GROUP_FLUCTUATIONS: list[Callable[[date], Mapping[int, Decimal]]] = []


class Tolerances:
    def __init__(self) -> None:
        today = clock.today()
        parameters = Parameters(today)
        self._terms = [parameters[name] for name in ("hold_multiple", "hold_least", "hold_most")]
        self._of_rates = Tolerance(amount=parameters["hold_rate"] * PERCENT)
        of_groups = {pk: each for read in GROUP_FLUCTUATIONS for pk, each in read(today).items()}
        self._fluctuations = of_groups | parameters.by_instrument("fluctuation")

    def of(self, instrument: Instrument) -> Tolerance:
        if instrument.is_by_rate:
            return self._of_rates
        return price_tolerance(self._fluctuations.get(instrument.pk), instrument.strike, *self._terms)


def move_in_words(before: Decimal, after: Decimal) -> str:
    figures = f"{formats.number(before)} → {formats.number(after)}"
    if not before:
        return figures
    return f"{figures} ({'+' if after > before else ''}{formats.percent(round(after / before - 1, 3))})"
