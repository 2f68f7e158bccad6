"""Lines of rates, laid out for an SVG."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from core import formats
from market.curves.history import History, Points
from market.rates.discounting import CURVE_YEAR

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 250, 58, 44, 10, 28
STEPS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1)
MOST_TICKS = 6
POINTS_DRAWN = 120
FOLLOWED_TERMS = (90, 730, 3_650)


class Series(NamedTuple):
    label: str
    xs: Sequence[float]
    rates: Sequence[float]


def term_in_words(days: int) -> str:
    if days < CURVE_YEAR * 2:
        return _("%(days)s days") % {"days": days}
    return _("%(years)s years") % {"years": formats.number(round(Decimal(days) / CURVE_YEAR, 1))}


def _chart(series: Sequence[Series], marks: Sequence[tuple[float, str]]) -> dict[str, Any]:
    lowest, highest = min(min(each.rates) for each in series), max(max(each.rates) for each in series)
    step = next((each for each in STEPS if (highest - lowest) / each <= MOST_TICKS - 1), STEPS[-1])
    floor = math.floor(lowest / step)
    ceiling = max(floor + 1, math.ceil(highest / step))
    first, last = min(each.xs[0] for each in series), max(each.xs[-1] for each in series)

    def across(x: float) -> str:
        return f"{LEFT + (x - first) / ((last - first) or 1) * (WIDTH - LEFT - RIGHT):.1f}"

    def down(rate: float) -> str:
        return f"{TOP + (ceiling - rate / step) / (ceiling - floor) * (HEIGHT - TOP - BOTTOM):.1f}"

    return {
        "box": {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": WIDTH - RIGHT},
        "levels": [(down(each * step), each * Decimal(str(step))) for each in range(floor, ceiling + 1)],
        "marks": [(across(x), label) for x, label in marks],
        "lines": [
            (each.label, " ".join(f"{across(x)},{down(rate)}" for x, rate in zip(each.xs, each.rates, strict=True)))
            for each in series
        ],
    }


def curves_chart(curves: Sequence[Points]) -> dict[str, Any]:
    """Zero rates by term, as far as the first curve goes."""
    longest = max(curves[0].days[-1], CURVE_YEAR)
    terms = sorted({*curves[0].days, *map(int, np.linspace(1, longest, POINTS_DRAWN))})
    years = range(0, longest // CURVE_YEAR + 1, math.ceil(longest / CURVE_YEAR / 15))
    series = [Series(str(curve.day), terms, list(curve.rates_at(terms))) for curve in curves]
    return _chart(series, [(max(1, year * CURVE_YEAR), str(year)) for year in years])


def history_chart(history: History) -> dict[str, Any]:
    """A short, a middle and a long rate, close by close."""
    days = [curve.day.toordinal() for curve in history]
    rates = np.array([curve.rates_at(list(FOLLOWED_TERMS)) for curve in history])
    series = [Series(term_in_words(term), days, list(rates[:, place])) for place, term in enumerate(FOLLOWED_TERMS)]
    marked = sorted({round(day) for day in np.linspace(days[0], days[-1], MOST_TICKS)})
    return _chart(series, [(day, str(date.fromordinal(day))) for day in marked])
