"""Tells a table's records from what else stands under its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from core.tables import source, values
from core.tables.columns import Column, Date
from core.tables.header import DATE_PATTERN, Header, day_first_hint
from core.tables.source import Limits

_NOTE = re.compile(r"\W*(?:fuente|notas?|source|notes?|descargado)\b[^;|\t]*", re.IGNORECASE)
_SENTENCE = re.compile(r"[^\W\d][^;|\t]* [^;|\t]*")

Line = tuple[int, list[Any]]


@dataclass
class Body:
    records: list[Line]
    notes: list[int]
    day_first: bool | None  # as a title, or the row of units, says


def body_under(header: Header, columns: Sequence[Column], limits: Limits) -> Body:
    filled = ((number, cells) for number, cells in header.grid.rows if any(map(values.clean, cells)))
    lines = list(islice(filled, limits.rows + 1))
    if len(lines) > limits.rows:
        raise source.too_many_rows(limits)
    places = header.places
    dates = [places[column.name] for column in columns if isinstance(column, Date) and column.name in places]
    required = {places[column.name] for column in columns if column.required and column.name in places}
    notes = [number for number, cells in lines if cells == header.cells]
    records = [line for line in lines if line[1] != header.cells] if notes else lines
    hints = [header.title(place) for place in dates]
    if records and (units := _date_patterns(records[0][1], dates)):
        hints += units
        notes.append(records.pop(0)[0])
    notes += _take_footnotes(records, dates, required)
    orders = set(map(day_first_hint, hints)) - {None}
    return Body(records, notes, orders.pop() if len(orders) == 1 else None)


def _date_patterns(cells: list[Any], dates: list[int]) -> list[str]:
    texts = (values.clean(cells[place]) for place in dates if place < len(cells))
    return [text for text in texts if DATE_PATTERN.fullmatch(text)]


def _take_footnotes(records: list[Line], dates: list[int], required: set[int]) -> list[int]:
    """Lone texts at the end that could not be records, from one that calls itself a note or stands apart."""
    start = len(records)
    for index in range(len(records) - 1, 0, -1):
        number, cells = records[index]
        filled = {place: text for place, text in enumerate(map(values.clean, cells)) if text}
        place, text = filled.popitem()
        if filled or not (place in dates or required - {place}) or not re.match(r"\W*[^\W\d]", text):
            break
        stands_apart = records[index - 1][0] < number - 1
        if _NOTE.fullmatch(text) or (stands_apart and place in dates and _SENTENCE.fullmatch(text)):
            start = index
        elif " " not in text:
            break
    taken = [number for number, _cells in records[start:]]
    del records[start:]
    return taken
