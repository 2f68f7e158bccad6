"""Dividends and splits, as the margin of derivatives asks for them."""

from collections.abc import Iterator
from datetime import date

from clearing.corporate.models import CorporateAction
from guarantees.derivatives.events import ShareEvent

Kind = CorporateAction.Kind


def read_share_events(since: date) -> Iterator[ShareEvent]:
    for action in CorporateAction.objects.in_force().filter(ex_date__gte=since).order_by("id"):
        # A split changes the price on the day that it is applied.
        ex_date = action.due_on if action.kind == Kind.SPLIT else action.ex_date
        yield ShareEvent(
            action.instrument_id, ex_date, action.due_on, action.rate if action.kind == Kind.CASH else None
        )
