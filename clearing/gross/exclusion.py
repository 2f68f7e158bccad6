"""The repo seller holds its return leg back, to pay later in the day (art. 4.4.3.6)."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from clearing.trades.legs import Leg
from core import audit, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Forbidden, Refusal
from market import sessions

ARTICLE = "4.4.3.6"


def check_exclusion(leg: Leg, exclude: bool, now: datetime) -> None:
    if not leg.is_excludable_kind:
        raise Refusal("not_a_return_leg", _("Only a repo's return leg can be excluded."), ARTICLE)
    if not leg.trade.legs.filter(kind=Leg.Kind.OPENING, status=Leg.Status.SETTLED).exists():
        raise Refusal("not_opened", _("The opening leg has not settled yet."), ARTICLE)
    day = sessions.calendar().on_or_after(leg.due_on)
    window = sessions.windows(day)[sessions.Session.REPO_RETURN]
    deadline = clock.at(day, window.opens if exclude else window.closes)
    if now >= deadline or leg.attempts:
        raise Refusal(
            "too_late", _("This was possible until %(moment)s.") % {"moment": formats.moment(deadline)}, ARTICLE
        )
    if (leg.status == Leg.Status.EXCLUDED) == exclude:
        raise Refusal("already_changed", _("The leg is already in that state."), ARTICLE)


@four_eyes("leg.exclude", gettext_lazy("Exclude or send a return leg"), Right.MAINTAIN)
@transaction.atomic
def set_excluded(*, actor: User | None, leg: Leg, exclude: bool) -> None:
    """Not excluding is “enviar a cumplir”: the leg goes as soon as return legs are being sent."""
    if actor and not (actor.may(Right.MAINTAIN) and actor.firm_code == leg.trade.seller):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    leg.refresh_from_db()
    check_exclusion(leg, exclude, clock.now())
    leg.status = Leg.Status.EXCLUDED if exclude else Leg.Status.SCHEDULED
    leg.save(update_fields=["status"])
    audit.record(actor, "leg.excluded" if exclude else "leg.released", leg, leg.trade.seller)
