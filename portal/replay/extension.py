"""What a segment with files of its own adds to a replay."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING

from django.utils.module_loading import import_string

from core.tables.columns import Column
from core.tables.reader import RowCheck

if TYPE_CHECKING:
    from portal.replay.loading import Loader
    from portal.replay.scenario import Scenario

EXTENSIONS: list[str] = [
    "portal.replay.bonds.BondFiles",
    "portal.replay.swaps.SwapsExtension",
]


class Extension:
    """One is made for each replay, whether or not the folder has its files."""

    files: Mapping[str, Sequence[Column]] = {}
    checks: Mapping[str, RowCheck] = {}  # by file
    trades_file = ""  # a folder that has it needs neither `trades` nor `instruments`

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def books(self) -> Iterable[str]:
        """The account books that its files use."""
        return ()

    def trade_dates(self) -> Iterable[date]:
        return (row.values["date"] for row in self.scenario[self.trades_file])

    def load(self, loader: Loader) -> None:
        """Its reference data, after everything else."""

    def feed(self, start: datetime, end: datetime) -> None:
        """What the outside world sends while the clock goes from `start` to `end`."""

    @staticmethod
    def decisions() -> Iterable[tuple[str, str, str]]:
        """Its rows of the results' `trades.csv`: the trade, its status and its reason."""
        return ()

    def notes(self) -> Iterable[str]:
        """What the user should know at the end, besides the results."""
        return ()


def extension_types() -> list[type[Extension]]:
    return [import_string(path) for path in EXTENSIONS]
