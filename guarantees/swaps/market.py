"""The curve, its history and the fixings, as one `Basis` sees them. Nothing is read until a swap needs it."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from weakref import WeakKeyDictionary

from django.utils.translation import gettext_noop

from core.incidents.setbacks import Setback, words
from guarantees.basis import Basis
from guarantees.swaps import rules
from guarantees.swaps.flows import Flows, Stake, flows_of
from guarantees.swaps.rules import Move, Scenarios
from market.curves.reading import LOAD_A_CURVE, no_fixing, read_fixings, read_history
from market.rates.compounding import Fixings, MissingFixing

ARTICLE = "5.5.1.1"


class SwapMarket:
    def __init__(self, basis: Basis) -> None:
        self.day, self.tomorrow = basis.day, basis.next_day
        self.calendar, self.parameters = basis.calendar, basis.parameters
        self.curve_day = basis.curve_day
        self.fresh_day = basis.day if basis.closing else basis.previous_day
        self.confidence = self.parameters["swaps_confidence"]

    @cached_property
    def fixings(self) -> Fixings:
        """A margin does not wait for today's."""
        return read_fixings(self.calendar, self.day, carries=True)

    @cached_property
    def _historical(self) -> tuple[Scenarios, list[Move]]:
        horizon, most, least = (
            int(self.parameters[f"swaps_{name}"]) for name in ("horizon", "scenarios", "least_scenarios")
        )
        history = read_history(self.curve_day, most + horizon)
        if (found := max(0, len(history) - horizon)) < least:
            text = gettext_noop("The curve's history gives %(found)s scenarios, and a margin needs %(least)s.")
            cause = words(text, found=str(found), least=str(least))
            raise Setback("short_history", cause, ARTICLE, remedy=LOAD_A_CURVE)
        return rules.historical(self.day, history, horizon)

    @property
    def scenarios(self) -> Scenarios:
        return self._historical[0]

    @property
    def moves(self) -> list[Move]:
        return self._historical[1]

    @cached_property
    def rank(self) -> int:
        return rules.rank_of(len(self.scenarios), self.confidence)

    @property
    def is_stale(self) -> bool:
        return self.scenarios.curve.day < self.fresh_day

    def flows(self, stakes: Sequence[Stake], *, after: date | None = None) -> Flows:
        try:
            return flows_of(stakes, self.tomorrow, self.fixings, after=after)
        except MissingFixing as missing:
            raise no_fixing(missing.day) from missing


_MARKETS: WeakKeyDictionary[Basis, SwapMarket] = WeakKeyDictionary()


def market_of(basis: Basis) -> SwapMarket:
    if basis not in _MARKETS:
        _MARKETS[basis] = SwapMarket(basis)
    return _MARKETS[basis]
