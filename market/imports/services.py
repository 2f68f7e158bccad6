"""Operators load market files: all of a file or none of it, and only what differs from the books."""

import hashlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, bounds, clock, formats, locks
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import AwaitingApproval, ask_operators, four_eyes
from core.database import copy_rows
from core.refusals import Refusal, Text
from core.tables.reader import UNSTATED, MalformedFile, Problem, header_with
from core.tables.readings import Reading, ranges, watching
from core.tables.values import Style
from market.door.closes import MOST_SHOWN, TRM, Quote, hold_doubtful, last_day_priced, store_quotes
from market.door.rates import doubtful_values
from market.door.tolerances import move_in_words
from market.imports.bonds import is_of_bonds, read_bond_closes
from market.imports.file_names import guess_symbol
from market.imports.prices import DAILY_TRM, read_prices
from market.imports.rates import read_fluctuations, read_rates
from market.imports.rows import CLOSE, Figure, Key, without_repeats
from market.models import Instrument, Parameter, Price
from market.services import save_reference

LOAD_PARAMETERS = "parameters.load"
KINDS = {
    "prices": gettext_lazy("Closing prices"),
    "rates": gettext_lazy("Rates"),
    "fluctuations": gettext_lazy("Fluctuations"),
}


@dataclass(frozen=True)
class Loaded:
    """`skipped` counts the empty values, and those of unknown instruments if that was asked for."""

    series: list[str]
    first: date
    last: date
    added: int
    corrected: int
    unchanged: int
    skipped: int
    reading: Reading | None = None

    def facts(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "reading"}

    def __str__(self) -> str:
        facts = {name: formats.number(getattr(self, name)) for name in ("added", "corrected", "unchanged", "skipped")}
        series = ", ".join(self.series[:8]) + ("…" if self.series[8:] else "")
        counts = _("%(added)s added, %(corrected)s corrected, %(unchanged)s unchanged, %(skipped)s skipped.") % facts
        return f"{series} ({self.first} – {self.last}): {counts}"


def load_market_file(
    *,
    actor: Actor | None,
    kind: str,
    name: str,
    content: bytes,
    stated: Style = UNSTATED,
    symbol: str = "",
    since: date | None = None,
    skip_unknown: bool = False,
    trusts_system: bool = True,
) -> Loaded:
    """Prices take effect at once, unless they are far out of proportion. An operator's parameters always wait.

    Without `trusts_system`, what is out of proportion waits even if there is no actor.
    """
    require(actor, Right.OPERATE)
    symbol = symbol.strip().upper()
    for field, given, only in (("symbol", symbol, "prices"), ("since", since, "fluctuations")):
        if given and kind != only:
            raise _not_applicable(field)
    if kind == "rates" and header_with(content, [DAILY_TRM]):
        kind = "prices"  # the central bank calls it a rate, and the books keep it as a price
    readings: list[Reading] = []
    with watching(readings.append):
        if kind == "prices" and is_of_bonds(content):
            read = _with_symbol(read_bond_closes(content, stated), symbol, name)
        elif kind == "prices":
            read = _with_symbol(read_prices(content, stated, symbol), symbol, name)
        elif kind == "rates":
            read = read_rates(content, stated)
        else:
            read = read_fluctuations(content, stated, since or clock.today())
    given_figures = [figure for figure in read if figure.value is not None]
    known = _of_known_instruments(given_figures, skip_unknown)
    figures = without_repeats(known)
    if not figures:
        raise Refusal("empty_file", _("The file has no values to load."))
    _check_dates_and_bounds(figures)
    source = f"{name[:150]} (SHA-256 {hashlib.sha256(content).hexdigest()[:16]})"
    skipped = len(read) - len(known)
    reading = _with_skipped_rows(readings[-1], read, known)
    is_trusted = actor is None and trusts_system
    if kind == "prices":
        loaded, held = _load_prices(actor, source, figures, skipped, is_trusted=is_trusted)
        if held:
            raise held
        return replace(loaded, reading=reading)
    changes, loaded = _compare(figures, _parameters_held(figures), skipped)
    if changes:
        lines = [f"{each.name} {each.symbol or '-'} {each.day} {each.value:f}" for each in changes]
        try:
            if actor is None and not is_trusted and (doubts := [*_doubts(source=source, lines=lines)]):
                raise _hold_parameters(source, lines, doubts)
            set_parameters(actor=actor, source=source, lines=lines)
        except AwaitingApproval as waiting:
            waiting.message = " ".join([str(waiting.message), *reading.understood(), *reading.warnings()])
            raise
    return replace(loaded, reading=reading)


def _with_skipped_rows(reading: Reading, read: list[Figure], known: list[Figure]) -> Reading:
    symbols = {figure.symbol for figure in known}
    rows = {
        "empty": [figure.row for figure in read if figure.value is None],
        "unknown": [figure.row for figure in read if figure.value is not None and figure.symbol not in symbols],
    }
    skipped = {reason: ranges(numbers) for reason, numbers in rows.items() if numbers}
    return replace(reading, skipped_rows=reading.skipped_rows | skipped)


def _not_applicable(field: str) -> Refusal:
    return Refusal("invalid", _("This choice does not apply to this file: %(name)s.") % {"name": field}, field=field)


def _with_symbol(figures: list[Figure], symbol: str, name: str) -> list[Figure]:
    """An export of one share's history names the share only in the file's name."""
    named = {figure.symbol for figure in figures if figure.value is not None}
    if symbol and named - {symbol}:
        raise _not_applicable("symbol")
    if named != {""}:
        return figures
    guess = guess_symbol(name, dict(Instrument.objects.values_list("symbol", "name")))
    if guess is None:
        message = _("Neither the file nor its name tells one known instrument. State its symbol.")
        raise Refusal("missing_symbol", message, field="symbol")
    if not guess.is_stated:
        message = _("From its name, this file may be about %(symbol)s. State the symbol, to confirm or correct that.")
        raise Refusal("confirm_symbol", message % {"symbol": guess.symbol}, field="symbol")
    return [replace(figure, symbol=guess.symbol) for figure in figures]


def _of_known_instruments(figures: list[Figure], skip_unknown: bool) -> list[Figure]:
    symbols = {"", *Instrument.objects.values_list("symbol", flat=True)}
    known, unknown = [], {}
    for figure in figures:
        if figure.symbol in symbols or (figure.name, figure.symbol) == (CLOSE, TRM):
            known.append(figure)
        elif figure.symbol not in unknown:
            unknown[figure.symbol] = figure.row
    if unknown and not skip_unknown:
        message = _("No instrument has this symbol. Create it first, or skip unknown instruments.")
        raise MalformedFile([Problem(row, "symbol", symbol[:60], message) for symbol, row in unknown.items()])
    return known


def _check_dates_and_bounds(figures: list[Figure]) -> None:
    today, problems = clock.today(), []
    for figure in figures:
        if figure.name == CLOSE:
            if message := bounds.objection(figure.value or 0, bounds.PRICE):
                problems.append(Problem(figure.row, CLOSE, str(figure.value), message))
            if figure.day > last_day_priced(figure.symbol, today):
                message = _("A closing price cannot be in the future. Are the day and the month swapped?")
                problems.append(Problem(figure.row, "date", str(figure.day), message))
            continue
        try:
            Parameter(name=figure.name, value=figure.value, instrument_id=0 if figure.symbol else None).clean()  # type: ignore[misc]
        except ValidationError as error:
            problems.append(Problem(figure.row, figure.name, str(figure.value), error.messages[0]))
    if problems:
        raise MalformedFile(problems)


def _compare(figures: list[Figure], held: dict[Key, Decimal], skipped: int) -> tuple[list[Figure], Loaded]:
    changes = [figure for figure in figures if held.get(figure.key) != figure.value]
    corrected = sum(figure.key in held for figure in changes)
    days = [figure.day for figure in figures]
    series = sorted({figure.symbol or figure.name for figure in figures})
    counts = len(changes) - corrected, corrected, len(figures) - len(changes), skipped
    return changes, Loaded(series, min(days), max(days), *counts)


@transaction.atomic
def _load_prices(
    actor: Actor | None, source: str, figures: list[Figure], skipped: int, *, is_trusted: bool
) -> tuple[Loaded, AwaitingApproval | None]:
    locks.take(locks.Lock.BOOKS)
    symbols = {figure.symbol for figure in figures}
    if TRM in symbols and not Instrument.objects.filter(symbol=TRM).exists():
        index = Instrument(symbol=TRM, name="USD/COP", kind="index", is_eligible=False, is_repo_eligible=False)
        save_reference(actor=actor, row=index)
    rows = Price.objects.filter(instrument__symbol__in=symbols).order_by("id")  # a later row corrects an earlier one
    held = {
        (CLOSE, symbol, day): close for symbol, day, close in rows.values_list("instrument__symbol", "day", "close")
    }
    changes, loaded = _compare(figures, held, skipped)
    quotes = [Quote(each.symbol, each.day, each.value) for each in changes if each.value]
    doubtful, waiting = (set(), None) if is_trusted else hold_doubtful(actor, source, quotes)
    if sound := [each for each in quotes if each.symbol not in doubtful]:
        store_quotes(sound)
        _changes, loaded = _compare([each for each in figures if each.symbol not in doubtful], held, skipped)
        audit.record(actor, "prices.loaded", source, **loaded.facts())
        if waiting:
            the_rest = _("The rest is loaded:")
            waiting.message = f"{waiting.message} {the_rest} {loaded}"
    return loaded, waiting


def _parameters_held(figures: list[Figure]) -> dict[Key, Decimal]:
    rows = Parameter.objects.filter(name__in={figure.name for figure in figures}).order_by("id")
    return {
        (name, symbol or "", day): value
        for name, symbol, day, value in rows.values_list("name", "instrument__symbol", "effective_from", "value")
    }


def _figures_of(lines: list[str]) -> list[Figure]:
    return [
        Figure(0, name, symbol.lstrip("-"), date.fromisoformat(day), Decimal(value))
        for name, symbol, day, value in map(str.split, lines)
    ]


def _doubts(*, source: str, lines: list[str]) -> Iterator[tuple[Text, str]]:
    values = [(*each.key, each.value) for each in _figures_of(lines) if each.value is not None]
    for series, move in doubtful_values(values)[:MOST_SHOWN]:
        label = _("Out of proportion")
        yield f"{label} · {series} · {move.day}", move_in_words(move.before, move.after)


def _hold_parameters(source: str, lines: list[str], doubts: list[tuple[Text, str]]) -> AwaitingApproval:
    waiting = ask_operators(None, LOAD_PARAMETERS, source=source, lines=lines)
    label, move = doubts[0]
    waiting.message = f"{label}: {move}. {waiting.message}"
    return waiting


@four_eyes(LOAD_PARAMETERS, gettext_lazy("Load a market file"), Right.OPERATE, Parameter, effect=_doubts)
@transaction.atomic
def set_parameters(*, actor: Actor | None, source: str, lines: list[str]) -> None:
    """Each line is `name symbol date value`, so that the approver reads exactly what will be stored."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    figures = _figures_of(lines)
    changes, loaded = _compare(figures, _parameters_held(figures), 0)  # the books may have moved since the request
    ids = dict(Instrument.objects.values_list("symbol", "id"))
    rows = [(each.name, ids.get(each.symbol), each.day, each.value, source) for each in changes]
    copy_rows(Parameter, ["name", "instrument_id", "effective_from", "value", "source"], rows)
    if changes:
        audit.record(actor, "parameters.loaded", source, **loaded.facts())
