from datetime import date
from decimal import Decimal

from clearing.corporate.models import CorporateAction
from market import sessions
from market.instruments import latest_closes


def previous_closes(day: date) -> dict[int, Decimal]:
    """Each instrument's close of the business day before `day`, for a share as it is after any split since then."""
    closes = latest_closes(sessions.calendar().add(day, -1))
    prices = {instrument: close.price for instrument, close in closes.items()}
    for split in CorporateAction.objects.filter(kind=CorporateAction.Kind.SPLIT, is_applied=True, due_on__lte=day):
        close = closes.get(split.instrument_id)
        if close and close.day < split.due_on:
            prices[split.instrument_id] /= split.rate
    return prices
