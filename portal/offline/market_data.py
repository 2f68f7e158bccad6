"""The prices and parameters of one close, from files."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.refusals import Refusal
from guarantees.derivatives import tables
from guarantees.derivatives.hedge import WINDOW, hedge_ratio
from guarantees.derivatives.ois import Interest
from guarantees.derivatives.rules import Contract, Group, GroupOffset, Market
from guarantees.derivatives.tables.groups import offsets_at_future, underlying_of
from market.calendar import Calendar
from market.rates.compounding import Fixings
from market.rates.ois import trades_by_rate
from portal.offline import equity_files, files, shares
from portal.offline.bonds import BondData

COMPANIONS = ("instruments", "groups", "offsets", "rates", "fluctuations", "share_offsets", "dividends")
COMPANIONS_OF_BONDS = ("bond_groups", "bond_offsets")
QUOTED = ("close", "volatility")
GROUP_TERMS = ("fluctuation", "spread_factor", "spread_minimum", "volatility_shift")


def beside(prices: Path, name: str) -> Path | None:
    found = [path for path in prices.parent.iterdir() if path.name.lower() in (name + end for end in files.SUFFIXES)]
    if found[1:]:
        raise Refusal(
            "ambiguous_file", f"Both {found[0]} and {found[1]} exist. Choose one with --{name.replace('_', '-')}."
        )
    return found[0] if found else None


class MarketData:
    """`notes` collects what the user should know about the figures: stale prices and shipped parameters."""

    def __init__(self, day: date, prices: Path, rate: Decimal | None, **named: Path | None) -> None:
        self.day = day
        paths = {name: named.get(name) or beside(prices, name) for name in (*COMPANIONS, *COMPANIONS_OF_BONDS)}
        self.notes = [f"Using {path}." for name, path in paths.items() if path and not named.get(name)]
        self.instruments = files.read_instruments(paths["instruments"])
        self.own_fluctuations = shares.own_fluctuations(self.instruments)
        self.product_fluctuations = equity_files.read_fluctuations(paths["fluctuations"])
        self.share_offsets = equity_files.read_share_offsets(paths["share_offsets"])
        self._events = equity_files.read_events(paths["dividends"])
        self.series: dict[str, dict[str, dict[date, Decimal]]] = {name: defaultdict(dict) for name in QUOTED}
        for _number, row in files.read(prices, files.PRICES):
            for name in QUOTED:
                if row[name] and row["date"] <= day:  # a later row for the same date corrects the earlier one
                    self.series[name][row["symbol"]][row["date"]] = row[name]
        self._rates_file = paths["rates"]
        self.rate = _overnight_rate(paths["rates"], day) if rate is None else rate
        self.bonds = BondData(day, self.instruments, self.series["close"], paths)
        self._shipped_groups = paths["groups"] is None
        self._terms = _group_terms(paths["groups"])
        self._own_offsets = files.read_offsets(paths["offsets"], self._terms) if paths["offsets"] else None

    def latest(self, symbol: str, name: str = "close") -> Decimal | None:
        series = self.series[name].get(symbol)
        return series[max(series)] if series else None

    def note_if_stale(self, symbol: str, name: str = "close") -> None:
        if (series := self.series[name].get(symbol)) and max(series) < self.day:
            self.notes.append(f"The {name} of {symbol} is stale: it is that of {max(series)}.")

    def kind(self, symbol: str) -> str | None:
        if symbol in self.instruments:
            return self.instruments[symbol]["kind"]
        return "share" if self.fluctuation(symbol) else None

    def fluctuation(self, symbol: str, product: str = equity_files.CASH) -> Decimal | None:
        """The product's own, or else that of cash trades."""
        by_product = (self.product_fluctuations.get(each, {}) for each in (product, equity_files.CASH))
        tables = (*by_product, self.own_fluctuations, shares.SHIPPED)
        return next((table[symbol] for table in tables if symbol in table), None)

    def table_of(self, group: str) -> str | None:
        """The code that a group's parameters stand under: `TES-H3:JUL28` is one bond of bucket `TES-H3`."""
        return next((code for code in (group, group.partition(":")[0]) if code in self._terms), None)

    def market(self, held: set[str]) -> Market:
        """Of the groups in which the symbols `held` are, with all their contracts: any future may lend its price."""
        tabled = {group: self.table_of(group) or "" for group in {self.instruments[each]["group"] for each in held}}
        contracts = {
            symbol: Contract(
                *(row["kind"], row["group"], row["multiplier"], row["expiry"], row["strike"]),
                close=self.latest(symbol),
                volatility=self.latest(symbol, "volatility"),
                is_by_rate=trades_by_rate(row["kind"], row["group"]),
            )
            for symbol, row in self.instruments.items()
            if row["kind"] in files.DERIVATIVES and row["group"] in tabled
        }
        for symbol in sorted(held):
            self.note_if_stale(symbol, "volatility" if contracts[symbol].kind in ("call", "put") else "close")
        if held and self._shipped_groups:
            self.notes.append("Derivatives take the shipped parameters of art. 2.5.1.4 (May 2024).")
        groups = {group: self._group(code) for group, code in sorted(tabled.items())}
        offsets = self._own_offsets
        if offsets is None:
            offsets = list(self._shipped_offsets(set(tabled.values()))) if self._shipped_groups else []
        between, interest = tables.offsets_between(tabled, offsets), Interest(self.day, Calendar(), self._fixings)
        return Market(self.day, self.rate or Decimal(0), contracts, groups, between, interest)

    def _fixings(self) -> Fixings:
        """Read only for an OIS that has started."""
        rates = _overnight_rates(self._rates_file, self.day)
        if not rates:
            self.notes.append("With no rates file, an OIS has earned --rate so far, or else its close.")
        return Fixings(rates or ({date.min: self.rate} if self.rate else {}), Calendar(), carries=True)

    def _group(self, code: str) -> Group:
        terms = self._terms[code]
        underlying = underlying_of(code, terms["underlying"])
        price = self.latest(underlying)
        self.note_if_stale(underlying)
        if terms["underlying"] and price is None:
            self.notes.append(f"{underlying} has no close: group {code} uses its nearest future's.")
        priced_on = max(self.series["close"].get(underlying) or [date.max])
        dividends = equity_files.dividends_after(self._events, underlying, priced_on)
        return Group._make([*(terms[name] for name in GROUP_TERMS), price, offsets_at_future(code), dividends])

    def _shipped_offsets(self, codes: set[str]) -> Iterator[GroupOffset]:
        for offset in tables.OFFSETS:
            if offset.credit and {offset.group_a, offset.group_b} <= codes:
                delta_a = offset.delta_a or self._hedge_ratio(offset)
                if delta_a:
                    yield GroupOffset(offset.group_a, offset.group_b, delta_a, offset.delta_b, offset.credit)

    def _hedge_ratio(self, offset: tables.OffsetTerms) -> Decimal | None:
        # A share's options take the ratio of its future, whose group has the share's name.
        index, share = (self._terms[code]["underlying"] for code in (offset.group_a, offset.group_b))
        closes = self.series["close"]
        fluctuations = self._terms[share]["fluctuation"], self._terms[index]["fluctuation"]
        since = equity_files.last_change_of_shares(self._events, share, self.day)
        ratio = hedge_ratio(closes[share], closes[index], self.day, offset.credit, *fluctuations, since)
        days = sum(day in closes[index] and since <= day < self.day.replace(day=1) for day in closes[share])
        if days < WINDOW:
            outcome = f"rests on {days} of the {WINDOW} closes" if ratio else "is left out: it needs both closes"
            self.notes.append(f"The offset of {index} against {offset.group_b} {outcome} before this month.")
        return ratio


def _overnight_rate(path: Path | None, day: date) -> Decimal | None:
    rates = _overnight_rates(path, day)
    return rates[max(rates)] if rates else None


def _overnight_rates(path: Path | None, day: date) -> dict[date, Decimal]:
    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if row["name"].lower() == "ibr_overnight" and row["value"] >= 1:
            yield "value", "A rate is a fraction: write 0.09 or 9%, not 9."

    rows = [row.values for row in files.read(path, files.RATES, check)] if path else []
    return {row["date"]: row["value"] for row in rows if row["name"].lower() == "ibr_overnight" and row["date"] <= day}


def _group_terms(path: Path | None) -> dict[str, dict[str, Any]]:
    if path is None:
        return {group.code: group._asdict() for group in tables.GROUPS}
    return {row.values["group"]: row.values for row in files.read(path, files.GROUPS, files.once("group"))}
