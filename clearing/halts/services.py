"""Operators halt the acceptance of trades for one day. What was accepted still settles, and is still margined."""

from collections.abc import Iterator
from datetime import date, time

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import User
from accounts.segments import SEGMENTS
from clearing import exchange
from clearing.halts.models import Halt
from clearing.trades.product import PRODUCTS
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify
from core.refusals import Conflict, Refusal, Text
from market import sessions

PATH = "/halts/?show=all"


def halted_hours(day: date) -> dict[str, list[tuple[time, time]]]:
    """By product."""
    halts = list(Halt.objects.filter(day=day))
    return {
        code: [each.hours for each in halts if each.segment in ("", product.segment.code)]
        for code, product in PRODUCTS.items()
    }


def _what_stops(*, segment: str = "", **_arguments: object) -> Iterator[tuple[Text, str]]:
    stopped = [str(each.label) for each in PRODUCTS.values() if segment in ("", each.segment.code)]
    without_products = SEGMENTS.keys() - {each.segment.code for each in PRODUCTS.values()}
    stopped += [str(SEGMENTS[code].label) for code in sorted(without_products) if segment in ("", code)]
    yield _("New trades are rejected"), ", ".join(stopped)


@four_eyes("market.halt", gettext_lazy("Halt the market"), Right.OPERATE, Halt, effect=_what_stops)
@transaction.atomic
def halt_market(*, actor: User | None, day: date, reason: str, segment: str = "") -> Halt:
    """Today's starts when it is approved; a later day's covers all of it."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    if day < now.date() or not sessions.calendar().is_business_day(day):
        raise Refusal("invalid", _("Choose a business day, today or later."), field="day")
    if Halt.objects.filter(day=day, segment__in=["", segment], lifted_at=None).exists():
        raise Conflict("already_halted", _("The market is already halted on that day."), field="day")
    halt = Halt(day=day, segment=segment, reason=reason.strip(), starts=now.time() if day == now.date() else time())
    save_valid(halt)
    _announce(actor, halt, "halted", gettext_noop("The clearing house halts acceptance on %(day)s: %(reason)s"))
    return halt


@four_eyes("market.resume", gettext_lazy("Lift a halt"), Right.OPERATE, Halt)
@transaction.atomic
def lift_halt(*, actor: User | None, halt: Halt) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    halt.refresh_from_db()
    now = clock.now()
    if halt.lifted_at is not None or halt.day < now.date():
        raise Conflict("not_halted", _("This halt has already ended."))
    halt.lifted_at = now.time() if halt.day == now.date() else halt.starts
    halt.save(update_fields=["lifted_at"])
    _announce(actor, halt, "resumed", gettext_noop("The clearing house has lifted its halt of %(day)s: %(reason)s"))


def _announce(actor: User | None, halt: Halt, event: str, text: str) -> None:
    facts = {"day": str(halt.day), "reason": halt.reason}
    audit.record(actor, f"market.{event}", halt, **facts)
    exchange.tell(exchange.EXCHANGE, f"{event}:{halt.pk}", event=event, segment=halt.segment, **facts)
    users = User.objects.filter(is_active=True).select_related("member", "agent")
    affected = [each for each in users if not (halt.segment and each.member) or halt.segment in each.member.segments]
    notify([each for each in affected if each.may(Right.READ)], text, PATH, **facts)
