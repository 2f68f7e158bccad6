"""Curves come in here. If one is far out of proportion, its whole file waits for a second operator."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, clock, formats, locks
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import AwaitingApproval, ask_operators, four_eyes
from core.refusals import Conflict, Refusal, Text
from market import sessions
from market.calendar import Calendar
from market.curves.history import Points
from market.curves.models import NAME, Curve
from market.door.rules import Tolerance, doubtful_moves
from market.parameters import Parameters
from market.rates.bootstrap import NoCurveFits, bootstrap
from market.sessions import Session

ACT = "curves.release"
MOST_POINTS = 100
MOST_DAYS, MOST_MONTHS = 20_000, 600
MOST_SHOWN = 200
# Packages above this one add what follows from an intraday curve.
WHEN_INTRADAY: list[Callable[[Curve], object]] = []


class Quoted(NamedTuple):
    """One day's zero rates by days or, if `is_par`, its par rates by months. All are fractions."""

    day: date
    rates: Mapping[int, Decimal]
    is_par: bool = False

    @property
    def line(self) -> str:
        points = (f"{term}{'M' if self.is_par else 'D'}={rate:f}" for term, rate in sorted(self.rates.items()))
        return " ".join([str(self.day), *points])

    @classmethod
    def of_line(cls, line: str) -> "Quoted":
        day, *words = line.split()
        points = [word.split("=") for word in words]
        rates = {int(term[:-1]): Decimal(rate) for term, rate in points}
        return cls(date.fromisoformat(day), rates, is_par="M" in line)


class Loaded(NamedTuple):
    added: list[Curve]
    unchanged: int


class Doubt(NamedTuple):
    day: date
    days: int
    before: Decimal
    after: Decimal

    @property
    def point(self) -> str:
        return _("%(day)s, at %(days)s days") % {"day": self.day, "days": self.days}

    @property
    def move(self) -> str:
        return " → ".join(formats.percent(round(rate, 6)) for rate in (self.before, self.after))


def load_curves(*, actor: Actor | None, source: str, curves: Sequence[Quoted], is_intraday: bool = False) -> Loaded:
    """Loading one again changes nothing, and other rates for a day correct it. An intraday curve makes calls."""
    require(actor, Right.OPERATE)
    with transaction.atomic():
        fresh = _fresh(source, curves, is_intraday)
        doubts = _doubts(fresh) if actor else []
        if not doubts:
            return Loaded(_store(actor, source, fresh), unchanged=len(curves) - len(fresh))
        waiting = _hold(actor, source, curves, fresh, doubts)
    raise waiting


def _hold(
    actor: Actor | None, source: str, curves: Sequence[Quoted], fresh: Sequence[Curve], doubts: Sequence[Doubt]
) -> AwaitingApproval:
    days, is_intraday = {curve.day for curve in fresh}, fresh[0].is_intraday
    lines = [each.line for each in curves if each.day in days]
    follows = _last_stored(days, is_intraday)
    waiting = ask_operators(actor, ACT, source=source, lines=lines, is_intraday=is_intraday, follows=follows)
    named = "; ".join(f"{doubt.point}: {doubt.move}" for doubt in doubts[:3]) + ("…" if doubts[3:] else "")
    waiting.message = _("Far out of proportion, and held until a second operator approves: %(moves)s.") % {
        "moves": named
    }
    return waiting


def _last_stored(days: set[date], is_intraday: bool) -> str:
    last = Curve.objects.filter(day__in=days, is_intraday=is_intraday).order_by("id").last()
    return f"{last} #{last.pk}" if last else ""


def _still_held(source: str, lines: list[str], is_intraday: bool, follows: str) -> list[Curve]:
    curves = [Quoted.of_line(line) for line in lines]
    fresh = _fresh(source, curves, is_intraday)
    if _last_stored({each.day for each in curves}, is_intraday) != follows:
        raise Conflict("superseded", _("Other prices have been entered since. Turn this request down."))
    return fresh


def _moves(**held: Any) -> Iterator[tuple[Text, str]]:
    with transaction.atomic():
        fresh = _still_held(**held)
    doubts = _doubts(fresh)
    yield _("Curves to store"), formats.number(len(fresh))
    yield from ((doubt.point, doubt.move) for doubt in doubts[:MOST_SHOWN])
    if doubts[MOST_SHOWN:]:
        yield _("Other moves out of proportion"), formats.number(len(doubts) - MOST_SHOWN)


@four_eyes(ACT, gettext_lazy("Accept curves that are out of proportion"), Right.OPERATE, Curve, effect=_moves)
@transaction.atomic
def release_curves(*, actor: Actor | None, source: str, lines: list[str], is_intraday: bool, follows: str) -> None:
    require(actor, Right.OPERATE)
    _store(actor, source, _still_held(source, lines, is_intraday, follows))


def _fresh(source: str, curves: Sequence[Quoted], is_intraday: bool) -> list[Curve]:
    """Checked and bootstrapped, less those that already stand."""
    now, calendar = clock.now(), sessions.calendar()
    _check_days([each.day for each in curves], is_intraday)
    built = [curve_of(each, calendar) for each in sorted(curves, key=lambda each: each.day)]
    locks.take(locks.Lock.BOOKS)
    stored = Curve.objects.filter(day__range=(built[0].day, built[-1].day), is_intraday=is_intraday).order_by("id")
    standing = {day: (days, rates) for day, days, rates in stored.values_list("day", "days", "rates")}
    for curve in built:
        curve.is_intraday, curve.at, curve.source = is_intraday, now, source[:255]
    return [curve for curve in built if standing.get(curve.day) != (curve.days, curve.rates)]


def _check_days(days: Sequence[date], is_intraday: bool) -> None:
    today = clock.today()
    if not days or len(set(days)) < len(days):
        raise Refusal("invalid", _("Give one curve for each date, and at least one."))
    if max(days) > today:
        raise Refusal("invalid", _("A curve cannot be in the future. Are the day and the month swapped?"), field="day")
    if is_intraday:
        if set(days) != {today}:
            raise Refusal("invalid", _("An intraday curve is today's."), field="day")
        sessions.require_open(Session.DEPOSITS, clock.now(), "5.5.2.7")


def curve_of(quoted: Quoted, calendar: Calendar) -> Curve:
    longest = MOST_MONTHS if quoted.is_par else MOST_DAYS
    is_sound = all(0 < term <= longest and 0 <= rate < 1 for term, rate in quoted.rates.items())
    if not (is_sound and 0 < len(quoted.rates) <= MOST_POINTS):
        message = _("The curve of %(day)s needs from 1 to 100 points, of up to 50 years, with rates below 100%%.")
        raise Refusal("invalid", message % {"day": quoted.day})
    rates, quotes = quoted.rates, None
    if quoted.is_par:
        quotes = [[months, f"{rate:f}"] for months, rate in sorted(quoted.rates.items())]
        try:
            rates = bootstrap(quoted.day, quoted.rates, calendar)
        except NoCurveFits as error:
            message = _("No curve of %(day)s fits the quote for %(months)s months.")
            raise Refusal("no_curve_fits", message % {"day": quoted.day, "months": error.months}) from error
    return Curve(day=quoted.day, days=sorted(rates), rates=[rates[term] for term in sorted(rates)], quotes=quotes)


def _doubts(fresh: Sequence[Curve]) -> list[Doubt]:
    """Each term is a series, judged as a price's is. Today's last intraday curve stands for today."""
    if not fresh:
        return []
    first, last = fresh[0].day, fresh[-1].day
    closes = Curve.objects.closes()
    neighbours = [closes.filter(day__lt=first).first(), closes.filter(day__gt=last).order_by("day", "-id").first()]
    if fresh[0].is_intraday:
        neighbours.append(Curve.objects.filter(day=first, is_intraday=True).order_by("id").last())
    stored = [*closes.filter(day__range=(first, last)), *filter(None, neighbours)]
    terms = sorted({term for curve in (*fresh, *filter(None, neighbours)) for term in curve.days})
    before, after = ({curve.day: points_of(curve).rates_at(terms) for curve in each} for each in (stored, fresh))
    tolerance = Tolerance(amount=Parameters(clock.today())["hold_curve"])
    doubts = []
    for place, term in enumerate(terms):
        was, now = ({day: Decimal(f"{at[place]:.10f}") for day, at in each.items()} for each in (before, after))
        doubts += [Doubt(move.day, term, move.before, move.after) for move in doubtful_moves(was, now, tolerance)]
    return sorted(doubts)


def points_of(curve: Curve) -> Points:
    return Points(curve.day, curve.days, [float(rate) for rate in curve.rates])


def _store(actor: Actor | None, source: str, fresh: list[Curve]) -> list[Curve]:
    if fresh:
        Curve.objects.bulk_create(fresh, batch_size=1_000)
        facts: dict[str, Any] = {"series": [NAME], "first": fresh[0].day, "last": fresh[-1].day, "added": len(fresh)}
        audit.record(actor, "curves.loaded", source, **facts)
        for consequence in WHEN_INTRADAY if fresh[0].is_intraday else ():
            consequence(fresh[0])
    return fresh
