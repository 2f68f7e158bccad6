"""When a price or a rate is so far out of proportion that a second person must see it. The Circular is silent."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

ADJOINING = timedelta(days=10)  # an older history that ends this near the first stored close must meet it


class Tolerance(NamedTuple):
    """How far a value may move: by a `share` of where it stood, or by a fixed `amount`."""

    share: Decimal = Decimal(0)
    amount: Decimal = Decimal(0)

    def is_far(self, before: Decimal, after: Decimal) -> bool:
        return abs(after - before) > (self.amount or self.share * before)


class Move(NamedTuple):
    day: date
    before: Decimal
    after: Decimal


def price_tolerance(
    fluctuation: Decimal | None, strike: Decimal | None, multiple: Decimal, least: Decimal, most: Decimal
) -> Tolerance:
    """An option's premium may well treble in a day, so its move is measured against its strike."""
    share = min(most, max(least, fluctuation * multiple)) if fluctuation else most
    return Tolerance(amount=share * strike) if strike else Tolerance(share)


def contradicted(
    value: Decimal, previous: Decimal | None, standing: Decimal | None, tolerance: Tolerance
) -> Decimal | None:
    """The value from which `value` is too far, if there is one. `standing` is the same day's, which it replaces.

    That one vouches for it only if it is itself far from the previous day's, having been approved. Otherwise
    small corrections could add up to any move.
    """
    reference = standing if previous is None else previous
    if reference is None or not tolerance.is_far(reference, value):
        return None
    is_vouched = (
        standing is not None and tolerance.is_far(reference, standing) and not tolerance.is_far(standing, value)
    )
    return None if is_vouched else reference


def doubtful_moves(
    stored: Mapping[date, Decimal],
    new: Mapping[date, Decimal],
    tolerance: Tolerance,
    splits: Sequence[tuple[date, Fraction]] = (),
) -> Iterator[Move]:
    """Of one series. A first load has nothing to contradict, and what is older than all stored values moves nothing."""
    if not stored:
        return
    first, merged = min(stored), {**stored, **new}
    days = sorted(merged)

    def restated(value: Decimal, after: date, until: date) -> Decimal:
        for day, ratio in splits:
            if after < day <= until:
                value = round(value * ratio.denominator / ratio.numerator, 6)
        return value

    stored_before = {day: restated(stored[earlier], earlier, day) for earlier, day in pairwise(sorted(stored))}
    merged_before = {day: restated(merged[earlier], earlier, day) for earlier, day in pairwise(days)}
    last_older = max((day for day in new if day < first), default=None)
    for day in sorted(new):
        if day in stored:
            previous = stored_before.get(day)
        elif day > first:
            previous = merged_before[day]
        else:
            previous = stored[first] if day == last_older and first - day <= ADJOINING else None
        reference = contradicted(new[day], previous, stored.get(day), tolerance)
        if reference is not None:
            yield Move(day, reference, new[day])
