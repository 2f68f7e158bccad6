from datetime import date
from decimal import Decimal

from core.recall import until_changed
from market import splits


@until_changed
def previous_closes(day: date) -> dict[int, Decimal]:
    """Each instrument's close of the business day before, in the shares of `day`."""
    return {instrument: close.price for instrument, close in splits.previous_closes(day).items()}
