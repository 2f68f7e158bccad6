"""Operators' changes to reference data."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models import Model
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, clock, locks
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.refusals import Refusal, Text
from market.door.closes import hold_typed
from market.door.tolerances import move_in_words
from market.listing import save_instrument
from market.models import Closure, Instrument, Parameter, Price, SessionHours
from market.parameters import Parameters


def save_reference(*, actor: Actor | None, row: Instrument | Price | Parameter | SessionHours) -> None:
    if isinstance(row, (Parameter, SessionHours)):
        set_parameter(actor=actor, row=row)
    elif isinstance(row, Instrument):
        save_instrument(actor=actor, instrument=row)
    elif actor:
        _enter_close(actor, row)
    else:
        _save(actor, row)


def _enter_close(actor: Actor, price: Price) -> None:
    require(actor, Right.OPERATE)
    with transaction.atomic():
        locks.take(locks.Lock.BOOKS)
        waiting = hold_typed(actor, price)
        if waiting is None:
            _save(actor, price)
    if waiting:
        raise waiting


@transaction.atomic
def _save(actor: Actor | None, row: Model) -> None:
    require(actor, Right.OPERATE)
    save_valid(row)
    audit.record(actor, f"{row._meta.model_name}.saved", row, values=model_to_dict(row))


def _before_and_after(*, row: Model) -> Iterator[tuple[Text, str]]:
    if isinstance(row, Parameter):
        in_force = Parameters(row.effective_from)
        before = (
            in_force.by_instrument(row.name).get(row.instrument_id) if row.instrument_id else in_force.get(row.name)
        )
        if before is not None:
            yield _("Value"), move_in_words(before, row.value)


@four_eyes(
    "parameter.set", gettext_lazy("Change a parameter or session hours"), Right.OPERATE, effect=_before_and_after
)
def set_parameter(*, actor: Actor | None, row: Model) -> None:
    _save(actor, row)


@four_eyes("closure.add", gettext_lazy("Close a day"), Right.OPERATE)
@transaction.atomic
def add_closure(*, actor: Actor | None, closure: Closure) -> None:
    """Close a coming day. Trades already due on it settle on the next business day."""
    require(actor, Right.OPERATE)
    _require_future(closure)
    save_valid(closure)
    audit.record(actor, "closure.added", closure, reason=closure.reason)


@four_eyes("closure.remove", gettext_lazy("Reopen a day"), Right.OPERATE)
@transaction.atomic
def remove_closure(*, actor: Actor | None, closure: Closure) -> None:
    require(actor, Right.OPERATE)
    _require_future(closure)
    audit.record(actor, "closure.removed", closure)
    closure.delete()


def _require_future(closure: Closure) -> None:
    if closure.day <= clock.today():
        raise Refusal("day_has_begun", _("Only a day that has not begun can be closed or reopened."), field="day")
