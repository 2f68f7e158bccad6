"""The bonds of one close, with their groups and offsets, from files."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from clearing.bonds.rules import duration_day
from guarantees.bonds import tables
from guarantees.bonds.rules import BondMarket, BondQuote, Group, GroupOffset
from market.bonds.rules import PAR, Bond, is_in_uvr, maturity_in, modified_duration_at
from market.calendar import Calendar
from portal.offline import files

GROUPS = (files.GROUP, files.Fraction("fluctuation", ("fluctuación",)), files.Fraction("credit", ("crédito",)))


class BondData:
    def __init__(
        self,
        day: date,
        instruments: Mapping[str, Mapping[str, Any]],
        closes: Mapping[str, Mapping[date, Decimal]],
        paths: Mapping[str, Path | None],
    ) -> None:
        self.day, self.instruments, self.closes, self._rates = day, instruments, closes, paths["rates"]
        self.is_shipped = paths["bond_groups"] is None
        self.groups = tables.GROUPS | _read_groups(paths["bond_groups"])
        self.offsets = self._read_offsets(paths["bond_offsets"])

    def _read_offsets(self, path: Path | None) -> Sequence[GroupOffset]:
        if path is None:
            return tables.OFFSETS
        return [GroupOffset(*each) for each in files.read_offsets(path, self.groups)]

    def bond(self, symbol: str) -> Bond | None:
        row = self.instruments[symbol]
        maturity = row["expiry"] or maturity_in(symbol)
        return Bond(row["coupon"], maturity) if row["coupon"] is not None and maturity else None

    def unit(self, symbol: str) -> Decimal | None:
        return self._uvr if is_in_uvr(symbol) else Decimal(1)

    @cached_property
    def _uvr(self) -> Decimal | None:
        rows = [row.values for row in files.read(self._rates, files.RATES)] if self._rates else []
        values = {row["date"]: row["value"] for row in rows if row["name"].lower() == "uvr" and row["date"] <= self.day}
        return values[max(values)] if values else None

    def objections(self, symbol: str) -> Iterator[str]:
        group = self.instruments[symbol]["group"]
        if self.bond(symbol) is None:
            yield "This bond needs its coupon, and its maturity as expiry, in the instruments file."
        if not self.closes.get(symbol):
            yield f"This bond has no close on or before {self.day}."
        if not self.unit(symbol):
            yield "A bond in UVR needs the value named uvr in the rates file."
        if group and group not in self.groups:
            yield f"Its group, {group}, has no parameters. Give them with --bond-groups."

    def _group(self, symbol: str, bond: Bond) -> str:
        """Its own, or the bucket of the month. With no close from before that was computed, the first one's."""
        if group := self.instruments[symbol]["group"]:
            return group
        closes = self.closes[symbol]
        computed_on = duration_day(self.day.replace(day=1) - timedelta(days=1), Calendar())
        priced_on = max((day for day in closes if day <= computed_on), default=min(closes))
        bucket = tables.bucket_of(modified_duration_at(bond, priced_on, closes[priced_on]))
        return tables.group_of(bucket, is_in_uvr=is_in_uvr(symbol))

    def market(self, held: Sequence[str], next_day: date) -> BondMarket:
        """The rule knows a bond by its place in `held`."""
        quotes = {}
        for place, symbol in enumerate(held):
            bond, unit, closes = self.bond(symbol), self.unit(symbol), self.closes[symbol]
            assert bond
            assert unit
            price = (closes[max(closes)] + bond.accrued(next_day)) / PAR * unit
            quotes[place] = BondQuote(price, self._group(symbol, bond))
        return BondMarket(quotes, self.groups, self.offsets)


def _read_groups(path: Path | None) -> dict[str, Group]:
    rows = [row.values for row in files.read(path, GROUPS, files.once("group"))] if path else []
    return {row["group"]: Group(row["fluctuation"], row["credit"], call_fluctuation=row["fluctuation"]) for row in rows}
