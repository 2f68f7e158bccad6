"""Operators list instruments, correct those that nobody has used, and change the others under approval."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from django.db import transaction
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, clock, formats, locks
from core.access import Duty, Right
from core.actors import Actor, require
from core.approvals.arguments import changes
from core.approvals.services import four_eyes
from core.database import check_valid
from core.refusals import Refusal, Text
from market import sessions
from market.instruments import Instrument

FIXED_ONCE_USED = ("symbol", "kind", "multiplier", "expiry", "strike", "is_deliverable")
# They move margin or collateral, or tell the depository which shares to move.
APPROVED_ONCE_USED = {"group", "is_repo_eligible", "isin", "coupon", "maturity"}

# Packages above refuse a group that cannot margin a contract, say whether an instrument is in use, and give the
# figures that a change might move.
GROUP_CHECKS: list[Callable[[Instrument], None]] = []
BOND_CHECKS: list[Callable[[Instrument], None]] = []
USES: list[Callable[[Instrument], bool]] = []
FIGURES: list[Callable[[], Mapping[str, int]]] = []


def is_used(instrument: Instrument) -> bool:
    return any(uses(instrument) for uses in USES)


def save_instrument(*, actor: Actor | None, instrument: Instrument) -> None:
    """Lists a new one, or asks for whatever differs between `instrument` and its stored row."""
    require(actor, Right.OPERATE)
    with transaction.atomic():
        locks.take(locks.Lock.BOOKS)
        stored = Instrument.objects.filter(pk=instrument.pk).first()
        if stored is None:
            _save(actor, instrument, named=("group", "expiry"))
            return
        before = model_to_dict(stored)
        values = {name: value for name, value in model_to_dict(instrument).items() if value != before[name]}
        if not (values.keys() & APPROVED_ONCE_USED and is_used(stored)):
            _change(actor=actor, instrument=stored, values=values)
            return
    change_used_instrument(actor=actor, instrument=stored, values=values)


def _save(actor: Actor | None, instrument: Instrument, named: Collection[str], **details: Any) -> None:
    """A replay lists contracts of the past, and with groups of its own, so only an operator's terms are checked."""
    check_valid(instrument)
    if actor and instrument.expiry:
        if "expiry" in named:
            _check_expiry(instrument)
        for check in GROUP_CHECKS if {"group", "is_deliverable"} & set(named) else ():
            check(instrument)
    for check in BOND_CHECKS if actor and instrument.bond and "group" in named else ():
        check(instrument)
    instrument.save()
    audit.record(actor, "instrument.saved", instrument, values=model_to_dict(instrument), **details)


def _check_expiry(contract: Instrument) -> None:
    calendar = sessions.calendar()
    if not (contract.expiry and calendar.is_business_day(contract.expiry)):
        raise Refusal("invalid_expiry", _("A contract expires on a business day."), field="expiry")
    if contract.last_day(calendar) < clock.today():
        raise Refusal("invalid_expiry", _("The contract's last trading day has passed."), field="expiry")


@transaction.atomic
def _change(*, actor: Actor | None, instrument: Instrument, values: dict[str, Any]) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    instrument = Instrument.objects.get(pk=instrument.pk)
    fixed = [name for name in FIXED_ONCE_USED if name in values]
    if instrument.maturity and "maturity" in values:  # its coupons and its trades' terms go by it
        fixed.append("maturity")
    if fixed and is_used(instrument):
        message = _("This cannot change once the instrument is traded, posted or underlies a contract.")
        raise Refusal("instrument_in_use", message, field=fixed[0])
    before = model_to_dict(instrument, list(values))
    was_by_rate = instrument.is_by_rate
    for name, value in values.items():
        setattr(instrument, name, value)
    if instrument.is_by_rate != was_by_rate and is_used(instrument):
        message = _(
            "An OIS trades by rate and other contracts by price, so one that is traded cannot become the other."
        )
        raise Refusal("instrument_in_use", message, field="group")
    _save(actor, instrument, named=values, before=before)


def _figures() -> dict[str, int]:
    return {label: pesos for read in FIGURES for label, pesos in read().items()}


def _effect(*, instrument: Instrument, values: dict[str, Any]) -> Iterator[tuple[Text, str]]:
    yield from changes(instrument, values)
    locks.take(locks.Lock.BOOKS)
    before = _figures()
    _change(actor=None, instrument=instrument, values=values)
    after = _figures()
    for label in sorted({*before, *after}):
        was, becomes = before.get(label, 0), after.get(label, 0)
        if was != becomes:
            yield label, f"{formats.pesos(was)} → {formats.pesos(becomes)}"


change_used_instrument = four_eyes(
    "instrument.change",
    gettext_lazy("Change an instrument that is in use"),
    Right.OPERATE,
    Instrument,
    effect=_effect,
    duty=Duty.RISK,
)(_change)
