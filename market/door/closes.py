"""Closing prices come in here. An instrument with one far out of proportion waits; the others are stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import audit, clock, formats, locks
from core.access import Right
from core.actors import Actor, require
from core.approvals.services import AwaitingApproval, ask_operators, four_eyes
from core.database import check_valid, copy_rows
from core.refusals import Conflict, Refusal, Text
from market.door.rules import Move, Tolerance, doubtful_moves
from market.door.tolerances import Tolerances, move_in_words
from market.instruments import Instrument, Price
from market.splits import Split

ACT = "prices.release"
TRM = "TRM"
TRM_AHEAD = timedelta(days=10)  # it is published beforehand, and Holy Week takes six days
VOLATILITY_TOLERANCE = Tolerance(share=Decimal("0.5"))
MOST_SHOWN = 200
NONE = "-"

Series = dict[str, dict[date, Decimal]]


class Quote(NamedTuple):
    symbol: str
    day: date
    close: Decimal
    volatility: Decimal | None = None


def last_day_priced(symbol: str, today: date) -> date:
    return today + TRM_AHEAD if symbol == TRM else today


def _stored(quotes: Sequence[Quote], column: str = "close") -> Series:
    rows = Price.objects.filter(instrument__symbol__in={each.symbol for each in quotes}).order_by("id")
    series: Series = defaultdict(dict)
    for symbol, day, value in rows.values_list("instrument__symbol", "day", column):
        if value is not None:
            series[symbol][day] = value  # a later row corrects an earlier one
    return series


def _doubts(quotes: Sequence[Quote]) -> list[tuple[str, Move]]:
    closes: Series = defaultdict(dict)
    volatilities: Series = defaultdict(dict)
    for quote in quotes:
        closes[quote.symbol][quote.day] = quote.close
        if quote.volatility:
            volatilities[quote.symbol][quote.day] = quote.volatility
    instruments, tolerances = Instrument.objects.in_bulk(closes, field_name="symbol"), Tolerances()
    stored = _stored(quotes)
    stored_volatilities = _stored([each for each in quotes if each.volatility], "volatility")
    splits = list(Split.objects.filter(instrument__symbol__in=closes))
    doubts = []
    for symbol in sorted(closes):
        instrument = instruments[symbol]
        ratios = [(each.day, each.ratio) for each in splits if each.instrument_id == instrument.pk]
        moves = [
            *doubtful_moves(stored[symbol], closes[symbol], tolerances.of(instrument), ratios),
            *doubtful_moves(stored_volatilities[symbol], volatilities[symbol], VOLATILITY_TOLERANCE),
        ]
        doubts += [(symbol, move) for move in moves]
    return doubts


def hold_doubtful(
    actor: Actor | None, source: str, quotes: Sequence[Quote]
) -> tuple[set[str], AwaitingApproval | None]:
    """The instruments that must wait, and the one request for them all. The caller holds `Lock.BOOKS`."""
    doubts = _doubts(quotes)
    symbols = {symbol for symbol, _move in doubts}
    if not symbols:
        return symbols, None
    held = [each for each in quotes if each.symbol in symbols]
    stored = _stored(held)
    lines = [" ".join(map(_word, (*each, stored[each.symbol].get(each.day)))) for each in held]
    waiting = ask_operators(actor, ACT, source=source, lines=lines)
    named = "; ".join(f"{symbol} {move_in_words(move.before, move.after)}" for symbol, move in doubts[:5])
    message = _("Far out of proportion, and held until a second operator approves: %(moves)s.")
    waiting.message = message % {"moves": named + ("…" if doubts[5:] else "")}
    return symbols, waiting


def _word(value: object) -> str:
    return NONE if value is None else str(value)


def _number(word: str) -> Decimal | None:
    return None if word == NONE else Decimal(word)


def _still_held(lines: list[str]) -> list[Quote]:
    """Each line is `symbol date close volatility replaced`. A close entered since then prevails."""
    replaces = {
        Quote(symbol, date.fromisoformat(day), Decimal(close), _number(volatility)): _number(replaced)
        for symbol, day, close, volatility, replaced in map(str.split, lines)
    }
    stored = _stored(list(replaces))
    quotes = [quote for quote, replaced in replaces.items() if stored[quote.symbol].get(quote.day) == replaced]
    if not quotes:
        raise Conflict("superseded", _("Other prices have been entered since. Turn this request down."))
    return quotes


def _moves(*, source: str, lines: list[str]) -> Iterator[tuple[Text, str]]:
    quotes = _still_held(lines)
    yield _("Rows to store"), formats.number(len(quotes))
    doubts = _doubts(quotes)
    for symbol, move in doubts[:MOST_SHOWN]:
        yield f"{symbol} · {move.day}", move_in_words(move.before, move.after)
    if doubts[MOST_SHOWN:]:
        yield _("Other moves out of proportion"), formats.number(len(doubts) - MOST_SHOWN)


@four_eyes(ACT, gettext_lazy("Accept closing prices that are out of proportion"), Right.OPERATE, effect=_moves)
@transaction.atomic
def release_closes(*, actor: Actor | None, source: str, lines: list[str]) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    quotes = _still_held(lines)
    store_quotes(quotes)
    audit.record(actor, "prices.loaded", source, series=sorted({each.symbol for each in quotes}), added=len(quotes))


def store_quotes(quotes: Sequence[Quote]) -> None:
    ids = dict(Instrument.objects.values_list("symbol", "id"))
    rows = [(ids[each.symbol], each.day, each.close, each.volatility) for each in quotes]
    copy_rows(Price, ["instrument_id", "day", "close", "volatility"], rows)


def hold_typed(actor: Actor, price: Price) -> AwaitingApproval | None:
    """For one close that an operator types. The caller holds `Lock.BOOKS`."""
    check_valid(price)
    symbol = price.instrument.symbol
    if price.day > last_day_priced(symbol, clock.today()):
        message = _("A closing price cannot be in the future. Are the day and the month swapped?")
        raise Refusal("invalid", message, field="day")
    quote = Quote(symbol, price.day, price.close, price.volatility)
    return hold_doubtful(actor, str(price), [quote])[1]
