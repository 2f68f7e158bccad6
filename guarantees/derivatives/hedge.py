"""The deltas that form one spread between the index and a share (art. 2.5.1.4, second offset table)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

WINDOW = 252


def hedge_ratio(
    share: Mapping[date, Decimal],
    index: Mapping[date, Decimal],
    day: date,
    credit: Decimal,
    share_fluctuation: Decimal,
    index_fluctuation: Decimal,
    since: date = date.min,
) -> Decimal | None:
    """Index deltas per share delta on `day`, or None when the two series of closes have no date in common.

    The article's minimum-variance ratio: beta times the mean of share over index, on the last 252 days up to the end of
    the previous month. Its beta is not a regression: the credit stands for the correlation, and the fluctuations for
    the volatilities. `since` is the first day after a corporate event; after one of this month, the days since stand in
    (our reading). The sign is left out, as only opposite positions offset.
    """
    month = day.replace(day=1)
    until = month if since < month else day
    days = sorted(each for each in share if since <= each < until and share[each] and index.get(each))[-WINDOW:]
    if not days:
        return None
    beta = credit * share_fluctuation / index_fluctuation
    return beta * sum(share[each] / index[each] for each in days) / len(days)
