"""Operators' changes to reference data."""

from django.db import transaction
from django.db.models import Model
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, clock
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.refusals import Refusal
from market.models import Closure, Instrument, Parameter, Price, SessionHours


def save_reference(*, actor: Actor | None, row: Instrument | Price | Parameter | SessionHours) -> None:
    if isinstance(row, (Parameter, SessionHours)):
        set_parameter(actor=actor, row=row)
    else:
        _save(actor, row)


@transaction.atomic
def _save(actor: Actor | None, row: Model) -> None:
    require(actor, Right.OPERATE)
    save_valid(row)
    audit.record(actor, f"{row._meta.model_name}.saved", row, values=model_to_dict(row))


@four_eyes("parameter.set", gettext_lazy("Change a parameter or session hours"), Right.OPERATE)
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
