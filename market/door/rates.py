"""Rates that are far out of proportion."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core import clock
from market.door.rules import Move, Tolerance, doubtful_moves
from market.parameters import Parameter, Parameters

Series = dict[tuple[str, str], dict[date, Decimal]]


def doubtful_values(values: Iterable[tuple[str, str, date, Decimal]]) -> list[tuple[str, Move]]:
    """Each value comes with its parameter, its symbol if it has one, and its date."""
    new: Series = defaultdict(dict)
    for name, symbol, day, value in values:
        new[name, symbol][day] = value
    stored: Series = defaultdict(dict)
    rows = Parameter.objects.filter(name__in={name for name, _symbol in new}).order_by("id")
    for name, symbol, day, value in rows.values_list("name", "instrument__symbol", "effective_from", "value"):
        stored[name, symbol or ""][day] = value
    parameters = Parameters(clock.today())
    by_points, by_share = Tolerance(amount=parameters["hold_rate"]), Tolerance(share=parameters["hold_most"])
    return [
        (f"{name} {symbol}".strip(), move)
        for (name, symbol), series in new.items()
        for move in doubtful_moves(stored[name, symbol], series, by_points if _is_interest(name) else by_share)
    ]


def _is_interest(name: str) -> bool:
    return name.startswith(("ibr_", "usury"))
