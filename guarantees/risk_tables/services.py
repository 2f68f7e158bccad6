"""Operators preview a table of haircuts or fluctuations, and load what it changes under four-eyes approval."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Member
from core import clock, formats, locks
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import four_eyes
from core.refusals import Refusal, Text
from core.tables.reader import UNSTATED, MalformedFile, Problem
from core.tables.readings import Reading
from core.tables.values import Style
from guarantees import exposures
from guarantees.risk_tables.reading import HAIRCUT, LABELS, read_risk_table
from market.imports.rows import Figure
from market.imports.services import set_parameters
from market.models import Instrument, Parameter
from market.parameters import Parameters


class Change(NamedTuple):
    """`before` is `None` where the asset had no value of its own."""

    symbol: str
    name: str
    since: date
    before: Decimal | None
    after: Decimal

    @property
    def label(self) -> Text:
        return LABELS[self.name]

    @property
    def line(self) -> str:
        return f"{self.name} {self.symbol} {self.since} {self.after:f}"


class Effect(NamedTuple):
    """On a clearing member's uncovered margin, with today's positions and collateral."""

    member: str
    before: int
    after: int


@dataclass(frozen=True)
class Preview:
    """`unknown` are the table's assets that are not cleared here: the bulletins list the whole market."""

    source: str
    changes: list[Change]
    unchanged: int
    unknown: list[str]
    effects: list[Effect]
    reading: Reading

    @property
    def lines(self) -> list[str]:
        return [change.line for change in self.changes]


def preview_table(
    *, actor: Actor | None, kind: str, name: str, content: bytes, since: date | None = None, stated: Style = UNSTATED
) -> Preview:
    """Stores nothing."""
    require(actor, Right.OPERATE)
    figures, reading = read_risk_table(kind, content, since or clock.today(), stated)
    if not figures:
        raise Refusal("empty_file", _("The file has no values to load."))
    instruments = Instrument.objects.in_bulk({each.symbol for each in figures}, field_name="symbol")
    known = [each for each in figures if each.symbol in instruments]
    if not known:
        raise Refusal("unknown_instrument", _("None of the table's assets is an instrument of the clearing house."))
    if problems := list(_problems(known, instruments)):
        raise MalformedFile(problems)
    changes = list(_changes(known, instruments))
    source = f"{name[:150]} (SHA-256 {hashlib.sha256(content).hexdigest()[:16]})"
    unknown = sorted({each.symbol for each in figures} - instruments.keys())
    return Preview(source, changes, len(known) - len(changes), unknown, _effects(source, changes), reading)


def load_table(*, actor: Actor | None, source: str, lines: list[str]) -> None:
    """What a preview showed. An operator's request waits for a second operator."""
    require(actor, Right.OPERATE)
    if lines:
        _load(actor=actor, source=source, lines=lines)


def _before_and_after(*, source: str, lines: list[str]) -> Iterator[tuple[Text, str]]:
    figures = [
        Figure(0, name, symbol, date.fromisoformat(day), Decimal(value))
        for name, symbol, day, value in map(str.split, lines)
    ]
    instruments = Instrument.objects.in_bulk({each.symbol for each in figures}, field_name="symbol")
    for change in _changes(figures, instruments):
        before = "—" if change.before is None else formats.percent(change.before)
        yield f"{change.symbol} · {change.label}", f"{before} → {formats.percent(change.after)}"


@four_eyes(
    "haircuts.load", gettext_lazy("Load haircuts or fluctuations"), Right.OPERATE, Parameter, effect=_before_and_after
)
def _load(*, actor: Actor | None, source: str, lines: list[str]) -> None:
    set_parameters(actor=actor, source=source, lines=lines)


def _problems(figures: list[Figure], instruments: dict[str, Instrument]) -> Iterator[Problem]:
    for figure in figures:
        kind = instruments[figure.symbol].kind
        if kind == Instrument.Kind.SHARE:
            continue
        if kind != Instrument.Kind.TES or figure.name != HAIRCUT:
            yield Problem(figure.row, "symbol", figure.symbol, _("This does not apply to this kind of instrument."))
        elif not figure.value:
            yield Problem(figure.row, HAIRCUT, "0%", _("This must be above zero."))


def _changes(figures: list[Figure], instruments: dict[str, Instrument]) -> Iterator[Change]:
    parameters = {day: Parameters(day) for day in {each.day for each in figures}}
    # An earlier row of the table is what a later one for the same asset replaces.
    latest: dict[tuple[str, str], Decimal] = {}
    for figure in sorted(figures, key=lambda each: (each.symbol, each.name, each.day)):
        stored = parameters[figure.day].by_instrument(figure.name).get(instruments[figure.symbol].pk)
        before = latest.get((figure.symbol, figure.name), stored)
        if figure.value is not None and (figure.value != before or figure.value != stored):
            latest[figure.symbol, figure.name] = figure.value
            yield Change(figure.symbol, figure.name, figure.day, before, figure.value)


def _effects(source: str, changes: list[Change]) -> list[Effect]:
    """A rehearsal, in which what starts later starts today."""
    today = clock.today()
    as_of_today = {(each.symbol, each.name): each._replace(since=min(each.since, today)) for each in changes}
    if not as_of_today:
        return []
    with transaction.atomic():
        locks.take(locks.Lock.BOOKS)
        exposures.refresh()
        before = exposures.lri_use()
        set_parameters(actor=None, source=source, lines=[each.line for each in as_of_today.values()])
        exposures.refresh()
        after = exposures.lri_use()
        transaction.set_rollback(True)
    members = Member.objects.filter(pk__in={*before, *after}).order_by("code")
    effects = (Effect(each.code, before.get(each.pk, 0), after.get(each.pk, 0)) for each in members)
    return [effect for effect in effects if effect.before != effect.after]
