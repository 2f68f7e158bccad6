"""Counts a clearing member's delays, and proposes the preventive measure (art. 4.6.3.1)."""

from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from clearing import exchange
from clearing.arrears import rules
from clearing.arrears.models import Measure, Occasion
from clearing.arrears.waivers import Waiver
from clearing.fees.events import IN_WAGES, Concept, charge_fee, charge_wages
from clearing.fees.models import Fee
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal
from market import sessions


def count_occasion(member: Member, day: date) -> bool:
    """Whether it is the member's first of that date."""
    occasion, is_new = Occasion.with_withdrawn.get_or_create(member=member.clearer, day=day)
    if not is_new:
        Occasion.with_withdrawn.filter(pk=occasion.pk).update(delays=F("delays") + 1)
    return is_new or not occasion.delays


def _standing_fine(occasion: Occasion) -> Fee | None:
    """Late cash and a missed call are fined, once a day. Late shares are not, and interest has other arithmetic."""
    fees = Fee.objects.filter(member=occasion.member_id, concept=Concept.DELAY, day__gte=occasion.day)
    refunded = {fee.working.get("refunds") for fee in fees.filter(amount__lt=0)}
    fines = fees.filter(day=occasion.day, working__formula=IN_WAGES)
    return next((fine for fine in fines if fine.pk not in refunded), None)


def refund_fine(occasion: Occasion) -> None:
    if fine := _standing_fine(occasion):
        arithmetic = fine.working | {"formula": f"−{IN_WAGES}", "refunds": fine.pk}
        charge_fee(occasion.member, Concept.DELAY, -fine.amount, arithmetic)


def _refund(*, occasion: Occasion) -> list[tuple[str, str]]:
    fine = _standing_fine(occasion)
    return [(_("Fee refunded"), formats.pesos(fine.amount))] if fine else []


@four_eyes("occasion.waive", gettext_lazy("Strike out an occasion of delay"), Right.OPERATE, effect=_refund)
@transaction.atomic
def waive_occasion(*, actor: User | None, occasion: Occasion) -> None:
    """Its fee is refunded with it."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    if occasion.day >= clock.today():
        raise Refusal("day_not_over", _("An occasion can be struck out once its day is over."), "4.6.3.1")
    if Waiver.objects.get_or_create(occasion=occasion, defaults={"at": clock.now()})[1]:
        refund_fine(occasion)
        audit.record(actor, "occasion.waived", occasion, occasion.member.code)


def proposed_measures(day: date) -> list[Measure]:
    """One, unsaved, for each third occasion of the calendar year that has none yet."""
    calendar, by_member = sessions.calendar(), defaultdict(list)
    counted = Occasion.objects.filter(day__year=day.year, waiver=None)
    for occasion in counted.select_related("member", "measure").order_by("day"):
        by_member[occasion.member].append(occasion)
    proposals, every = [], rules.OCCASIONS_FOR_A_MEASURE
    for member, occasions in by_member.items():
        for number, occasion in enumerate(occasions[every - 1 :: every]):
            if not hasattr(occasion, "measure"):
                start = max(calendar.on_or_before(rules.friday_of_next_week(occasion.day)), calendar.add(day, 1))
                days = rules.MEASURE_DAYS[number : number + 1]
                end = (calendar.add(start, days[0] - 1) if days[0] > 1 else start) if days else None
                proposals.append(Measure(occasion=occasion, member=member, starts_on=start, ends_on=end))
    return proposals


@four_eyes("measure.order", gettext_lazy("Order a preventive measure"), Right.OPERATE, for_operators=by_hand)
@transaction.atomic
def order_measure(*, actor: User | None, member: Member) -> Measure:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    measure = next((each for each in proposed_measures(clock.today()) if each.member == member), None)
    if measure is None:
        raise Refusal("no_measure_due", _("No preventive measure is due for this member."), "4.6.3.1")
    measure.save()
    charge_wages(member, Concept.MEASURE, "delay_wages")
    days = {"starts_on": str(measure.starts_on), "ends_on": str(measure.ends_on or "")}
    exchange.tell(exchange.EXCHANGE, f"measure:{measure.pk}", member=member.code, **days)
    audit.record(actor, "measure.ordered", measure, member.code, **days)
    text = gettext_noop("As a preventive measure, your firm may not trade from %(day)s.")
    notify(users_with(Right.READ_FIRM, member), text, "/late-cash/", day=days["starts_on"])
    return measure


@four_eyes("measure.lift", gettext_lazy("Lift a preventive measure"), Right.OPERATE, for_operators=by_hand)
@transaction.atomic
def lift_measures(*, actor: User | None, member: Member) -> None:
    """Ends, after today, those that last until the member has been assessed."""
    require(actor, Right.OPERATE)
    if Measure.objects.filter(member=member, ends_on=None).update(ends_on=clock.today()):
        audit.record(actor, "measure.lifted", member, member.code)


def barred_on(day: date) -> set[int]:
    running = Measure.objects.filter(Q(ends_on=None) | Q(ends_on__gte=day), starts_on__lte=day)
    return set(running.values_list("member", flat=True))
