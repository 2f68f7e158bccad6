"""An intraday price far out of proportion is not stored, and so calls nobody, until a second operator approves."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max
from django.utils.translation import gettext as _

from accounts.models import User
from core import clock
from core.approvals.models import Approval
from core.approvals.services import AwaitingApproval, ask_operators
from core.refusals import Conflict, Text
from guarantees.calls.models import IntradayPrice
from market.door.rules import contradicted
from market.door.tolerances import Tolerances, move_in_words
from market.instruments import latest_closes
from market.models import Instrument

ACT = "prices.release_intraday"


class Held(NamedTuple):
    """`follows` is the id of the instrument's last stored price when this one came."""

    instrument: Instrument
    price: Decimal
    is_estimate: bool
    follows: int

    @property
    def line(self) -> str:
        return f"{self.instrument.symbol} {self.price:f} {'estimate' if self.is_estimate else 'last'} {self.follows}"


def _todays_prices(day: date) -> dict[int, int]:
    """By instrument, the id of its last one."""
    todays = IntradayPrice.objects.filter(at__gte=clock.at(day, time()))
    return dict(todays.values_list("instrument").annotate(Max("id")))


def _not_superseded(day: date, lines: list[str]) -> list[Held]:
    words = [line.split() for line in lines]
    instruments = Instrument.objects.in_bulk([symbol for symbol, *_rest in words], field_name="symbol")
    lot = [
        Held(instruments[symbol], Decimal(price), kind == "estimate", int(follows))
        for symbol, price, kind, follows in words
    ]
    lasts = _todays_prices(day)
    return [each for each in lot if lasts.get(each.instrument.pk, 0) == each.follows]


def still_held(day: date, lines: list[str]) -> list[Held]:
    lot = _not_superseded(day, lines) if day == clock.today() else []
    if not lot:
        raise Conflict("superseded", _("Other prices have been entered since. Turn this request down."))
    return lot


def moves_of(lot: list[Held]) -> Iterator[tuple[Text, str]]:
    closes = latest_closes(clock.today())
    for each in lot:
        yield each.instrument.symbol, move_in_words(closes[each.instrument.pk].price, each.price)


def hold_if_doubtful(
    actor: User, instrument: Instrument, price: Decimal, close: Decimal, *, is_estimate: bool
) -> AwaitingApproval | None:
    """One sender's held prices of the day are one request. The caller holds `Lock.BOOKS`.

    A request never changes under its approver's eyes: one that must grow lapses, and a new one has the whole lot.
    """
    today, tolerance = clock.today(), Tolerances().of(instrument)
    todays = IntradayPrice.objects.filter(instrument=instrument, at__gte=clock.at(today, time()))
    last = todays.order_by("id").last()
    if contradicted(price, close, last.price if last else None, tolerance) is None:
        return None
    asked = Approval.objects.waiting().filter(act=ACT, requested_by=actor, requested_at__gte=clock.at(today, time()))
    earlier = asked.select_for_update(skip_locked=True).order_by("id").last()  # a locked one is being decided
    lines = dict(earlier.arguments["dict"])["lines"] if earlier else []
    lot = {each.instrument.pk: each for each in _not_superseded(today, lines)}
    same = lot.get(instrument.pk)
    if earlier and same and same.is_estimate == is_estimate and not tolerance.is_far(same.price, price):
        waiting = AwaitingApproval(earlier)
    else:
        if earlier:
            asked.filter(pk=earlier.pk).update(status=Approval.Status.EXPIRED, decided_at=clock.now())
        lot[instrument.pk] = Held(instrument, price, is_estimate, last.pk if last else 0)
        waiting = ask_operators(actor, ACT, day=today, lines=[each.line for each in lot.values()])
    message = _("Far out of proportion, and held until a second operator approves: %(moves)s.")
    waiting.message = message % {"moves": f"{instrument.symbol} {move_in_words(close, price)}"}
    return waiting
