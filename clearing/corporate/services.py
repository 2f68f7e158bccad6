"""Operators announce dividends and splits, and the morning of their date applies them."""

from datetime import date, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from clearing.corporate import checks, dividends, entitlements
from clearing.corporate.models import CorporateAction, Withdrawal
from clearing.corporate.splits import adjust_missed_contracts, apply_split
from clearing.corporate.undoing import undo_split
from clearing.delivery.answers import require_answers, require_sessions_ended
from clearing.netting.holds import AWAITS_SPLIT
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.incidents.setbacks import Remedy
from core.incidents.units import Units
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text

# A trade from before an ex-date has fallen due well within this, closures included.
LAST_DELAY_BEGINS = timedelta(days=30)
IN_FORCE = CorporateAction.objects.in_force().select_related("instrument").order_by("id")
IS_SPLIT = Q(kind=CorporateAction.Kind.SPLIT)


def _announcement(*, action: CorporateAction) -> list[tuple[Text, str]]:
    doubt = checks.doubt_about(action)
    return [(action.instrument.symbol, action.terms), *([(_("Questioned"), doubt)] if doubt else [])]


@four_eyes(
    "corporate.announce",
    gettext_lazy("Announce a dividend or split"),
    Right.OPERATE,
    CorporateAction,
    effect=_announcement,
)
@transaction.atomic
def announce(*, actor: User | None, action: CorporateAction) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    store_announcement(actor, action)


def store_announcement(actor: User | None, action: CorporateAction) -> None:
    checks.check_action(action)
    if not action.is_confirmed and (doubt := checks.doubt_about(action)):
        raise Refusal("unusual", _("%(doubt)s Correct it, or confirm it.") % {"doubt": doubt}, field="rate")
    action.save()
    audit.record(actor, "corporate_action.announced", action, kind=action.kind, rate=str(action.rate))


def _withdrawal(*, action: CorporateAction, reason: str) -> list[tuple[Text, str]]:
    rows: list[tuple[Text, str]] = [(action.instrument.symbol, action.terms), (_("Status"), action.state)]
    if action.is_split:
        return [*rows, (_("Figures to put back"), formats.number(action.adjustments.count()))]
    paid = action.entitlements.aggregate(cash=Sum("cash", default=0), shares=Sum("shares", default=0))
    return [
        *rows,
        (_("Cash to give back"), formats.pesos(paid["cash"])),
        (_("Shares to give back"), formats.number(paid["shares"])),
    ]


@four_eyes("corporate.withdraw", gettext_lazy("Withdraw a dividend or split"), Right.OPERATE, effect=_withdrawal)
@transaction.atomic
def withdraw(*, actor: User | None, action: CorporateAction, reason: str) -> None:
    """Whatever it has already done is undone by new records."""
    require(actor, Right.OPERATE)
    action = _in_force(action)
    save_valid(Withdrawal(action=action, reason=reason, at=clock.now()))
    if not action.is_split:
        dividends.give_back(action)
    elif action.is_applied:
        undo_split(action)
    entitlements.publish_for_margin()
    audit.record(actor, "corporate_action.withdrawn", action, reason=reason)
    _tell(action, gettext_noop("The dividend or split of %(symbol)s for %(day)s was a mistake, and is withdrawn."))


@four_eyes("corporate.complete", gettext_lazy("Apply what a dividend or split missed"), Right.OPERATE)
@transaction.atomic
def complete(*, actor: User | None, action: CorporateAction) -> None:
    """For one that an earlier version applied: its missing claims, or its contracts."""
    require(actor, Right.OPERATE)
    action = _in_force(action)
    if not action.is_applied:
        raise Refusal("not_applied", _("It has not been paid or applied yet."))
    if action.is_split:
        missed = adjust_missed_contracts(action, clock.today())
    else:
        missed = entitlements.find_entitlements(action)
        dividends.pay_pending(action)
    if not missed:
        raise Refusal("nothing_missed", _("It missed nothing."))
    entitlements.publish_for_margin()
    audit.record(actor, "corporate_action.completed", action, count=missed)


def _in_force(action: CorporateAction) -> CorporateAction:
    locks.take(locks.Lock.BOOKS)
    if current := IN_FORCE.filter(pk=action.pk).first():
        return current
    raise Conflict("already_withdrawn", _("It has already been withdrawn."))


def _tell(action: CorporateAction, text: str) -> None:
    for member in Member.objects.filter(status=Member.Status.ACTIVE):
        readers = users_with(Right.MAINTAIN, member)
        notify(readers, text, action.path, symbol=action.instrument.symbol, day=str(action.due_on))


def apply_corporate_actions(day: date) -> dict[str, int]:
    """A dividend that cannot be paid waits alone. A split that cannot be applied holds its own share's settlement."""
    locks.take(locks.Lock.BOOKS)
    due = list(IN_FORCE.filter(is_applied=False, due_on__lte=day))
    splits = [each for each in due if each.is_split]
    if splits:
        require_answers(purposes=())
    with Units("corporate_actions", day) as units:
        _follow_dividends(day, units)
        for action in splits:
            memo = {AWAITS_SPLIT: action.instrument.symbol}
            remedy = Remedy(gettext_lazy("Check the split"), action.path)
            units.do(f"{action} #{action.pk}", partial(_split, action.pk, day), remedy=remedy, memo=memo)
    entitlements.publish_for_margin()
    return {"applied": len(due)}


def _split(pk: int, day: date) -> None:
    action = IN_FORCE.get(pk=pk)
    require_sessions_ended([action.instrument_id])
    apply_split(action, day)
    _mark_applied(action)
    _tell(action, gettext_noop("The split of %(symbol)s for %(day)s is applied. See your adjusted positions."))


def claim_on_new_delays(day: date) -> dict[str, int]:
    """After the day's settlement, so that the close margins the dividends that its delays owe."""
    locks.take(locks.Lock.BOOKS)
    found = sum(_find(action) for action in _running_dividends(day))
    entitlements.publish_for_margin()
    return {"found": found}


def _running_dividends(day: date) -> list[CorporateAction]:
    unpaid = Q(is_applied=False) | Q(pk__in=entitlements.UNPAID.values("action"))
    return list(IN_FORCE.filter(~IS_SPLIT, unpaid | Q(ex_date__gte=day - LAST_DELAY_BEGINS), ex_date__lte=day))


def _find(action: CorporateAction) -> int:
    return entitlements.find_entitlements(action, only_new_delays=action.is_applied)


def _follow_dividends(day: date, units: Units) -> None:
    def follow(pk: int) -> None:
        action = IN_FORCE.get(pk=pk)
        _find(action)
        if action.due_on <= day:
            dividends.pay_pending(action)
            _mark_applied(action)

    for action in _running_dividends(day):
        units.do(f"{action} #{action.pk}", partial(follow, action.pk))


def _mark_applied(action: CorporateAction) -> None:
    action.is_applied = True
    action.save(update_fields=["is_applied"])
