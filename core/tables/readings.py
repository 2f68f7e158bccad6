"""What the reader understood of a file, and what it passed over. Every preview and result shows it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

MOST_RANGES_NAMED = 30


@dataclass(frozen=True)
class Reading:
    """Plain data: `asdict` stores it and `Reading.of` brings it back. Rows are named as in `2-4, 9`."""

    file: str = ""
    sheet: str = ""
    header_row: int = 1
    rows: int = 0
    columns: list[list[str]] = field(default_factory=list)  # each title, with the column that it was taken for
    decimal_mark: str | None = None
    day_first: bool | None = None
    ignored_columns: list[str] = field(default_factory=list)
    skipped_rows: dict[str, str] = field(default_factory=dict)  # by reason
    hidden_rows_read: str = ""
    hidden_columns_read: list[str] = field(default_factory=list)
    merged_rows: str = ""
    ignored_sheets: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, stored: dict[str, Any] | None) -> "Reading | None":
        """Files loaded before readings were kept have none."""
        return cls(**stored) if stored else None

    def understood(self) -> list[str]:
        columns = ", ".join(title if title == name else f"{title} → {name}" for title, name in self.columns)
        facts = {"count": self.rows, "row": self.header_row}
        lines = [_("Sheet: %(name)s.") % {"name": self.sheet}] if self.sheet else []
        lines.append(_("Rows read: %(count)s, under the header in row %(row)s.") % facts)
        lines.append(_("Columns read: %(names)s.") % {"names": columns})
        if self.decimal_mark:
            lines.append(_("Numbers are read as in %(example)s.") % {"example": _EXAMPLES[self.decimal_mark]})
        if self.day_first is not None:
            lines.append(_("Dates have the day first.") if self.day_first else _("Dates have the month first."))
        return lines

    def warnings(self) -> list[str]:
        """What was passed over, or read although the user may not see it."""
        skipped = self.skipped_rows
        lines = (
            (_("Columns ignored: %(names)s."), ", ".join(self.ignored_columns)),
            (_("Rows ignored above the header: %(names)s."), skipped.get("above")),
            (_("Rows ignored as notes, units or repeated headers: %(names)s."), skipped.get("note")),
            (_("Hidden rows left out: %(names)s."), skipped.get("hidden")),
            (_("Rows with an empty value, which was skipped: %(names)s."), skipped.get("empty")),
            (_("Rows with an unknown instrument, which was skipped: %(names)s."), skipped.get("unknown")),
            (_("Hidden rows that were read: %(names)s."), self.hidden_rows_read),
            (_("Hidden columns that were read: %(names)s."), ", ".join(self.hidden_columns_read)),
            (_("Rows that take a merged cell's value from above: %(names)s."), self.merged_rows),
            (_("Sheets ignored, being hidden or without these columns: %(names)s."), ", ".join(self.ignored_sheets)),
        )
        return [text % {"names": names} for text, names in lines if names]


_EXAMPLES = {",": "1.234,56", ".": "1,234.56"}


def ranges(numbers: Sequence[int]) -> str:
    """`2-4, 9`. Of a great many, the first ones and how many there are."""
    ordered = sorted(set(numbers))
    runs = [[number for _at, number in run] for _key, run in groupby(enumerate(ordered), lambda at: at[1] - at[0])]
    names = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:MOST_RANGES_NAMED]]
    return ", ".join(names) + (f"… ({len(ordered)})" if runs[MOST_RANGES_NAMED:] else "")


class Watch(NamedTuple):
    hear: Callable[[Reading], None]
    hidden_rows: str | None


_watch: ContextVar[Watch | None] = ContextVar("table_watch", default=None)


@contextmanager
def watching(hear: Callable[[Reading], None], hidden_rows: str | None = None) -> Iterator[None]:
    """For a caller far above the reader: `hear` gets each file's reading, and one choice holds for all the files."""
    token = _watch.set(Watch(hear, hidden_rows))
    try:
        yield
    finally:
        _watch.reset(token)


def current_watch() -> Watch:
    return _watch.get() or Watch(lambda _reading: None, None)
