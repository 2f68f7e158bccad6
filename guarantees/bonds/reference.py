"""Reads a day's bonds, groups and offsets from the database, as the margin rule takes them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from guarantees.bonds import tables
from guarantees.bonds.models import BondGroup, BondOffset
from guarantees.bonds.rules import BondMarket, BondQuote, Group, GroupOffset
from market.bonds.rules import PAR, is_in_uvr, modified_duration_at
from market.calendar import Calendar
from market.instruments import Close
from market.models import Instrument
from market.parameters import Parameters
from market.shipped import ALWAYS

DAYS_BEFORE_MATURITY = 2  # business days, at which pledged bonds go back (art. 1.6.5.6)


def install_shipped_groups() -> None:
    if BondGroup.objects.exists():
        return
    shipped = {"effective_from": ALWAYS, "source": tables.SOURCE}
    BondGroup.objects.bulk_create(
        BondGroup(code=code, **group._asdict(), **shipped) for code, group in tables.GROUPS.items()
    )
    BondOffset.objects.bulk_create(
        BondOffset(priority=priority, group_a=a, group_b=b, delta_a=delta_a, delta_b=delta_b, credit=credit, **shipped)
        for priority, (a, b, delta_a, delta_b, credit) in enumerate(tables.OFFSETS, 1)
    )


def groups_in_force(day: date) -> dict[str, BondGroup]:
    rows = BondGroup.objects.filter(effective_from__lte=day).order_by("code", "-effective_from", "-id")
    return {row.code: row for row in rows.distinct("code")}


def offsets_in_force(day: date) -> list[BondOffset]:
    rows = BondOffset.objects.filter(effective_from__lte=day).order_by("priority", "-effective_from", "-id")
    return [row for row in rows.distinct("priority") if row.credit]


def release_day(maturity: date, calendar: Calendar) -> date:
    return calendar.add(maturity, -DAYS_BEFORE_MATURITY)


class Bonds:
    """The TES that are listed with their terms. Empty, and free of queries, where there is none."""

    def __init__(
        self, parameters: Parameters, instruments: Mapping[int, Instrument], closes: Mapping[int, Close]
    ) -> None:
        day = parameters.day
        self.listed = {pk: bond for pk, each in instruments.items() if (bond := each.bond)}
        self.in_uvr = in_uvr = {pk for pk in self.listed if is_in_uvr(instruments[pk].symbol)}
        self.units = {pk: parameters.get("uvr") if pk in in_uvr else Decimal(1) for pk in self.listed}
        self.durations = self._durations(parameters, closes)
        longest = [bound for bound, _fluctuation in parameters.tiers("tes_duration", "tes_fluctuation")]
        self.buckets = {pk: tables.bucket_of(duration, longest) for pk, duration in self.durations.items()}
        self.groups = {
            code: Group(row.fluctuation, row.credit, row.call_fluctuation or row.fluctuation * parameters["call_share"])
            for code, row in (groups_in_force(day) if self.listed else {}).items()
        }
        by_bucket = {pk: tables.group_of(bucket, is_in_uvr=pk in in_uvr) for pk, bucket in self.buckets.items()}
        named = {pk: instruments[pk].group or by_bucket.get(pk, "") for pk in self.listed}
        self.group_codes = {pk: code for pk, code in named.items() if code in self.groups}
        self.offsets = [
            GroupOffset(row.group_a, row.group_b, row.delta_a, row.delta_b, row.credit)
            for row in (offsets_in_force(day) if self.listed else ())
            if {row.group_a, row.group_b} <= {*self.group_codes.values()}
        ]
        self.futures_tables = {instruments[pk].symbol: f"TES-H{bucket}" for pk, bucket in self.buckets.items()}

    def _durations(self, parameters: Parameters, closes: Mapping[int, Close]) -> dict[int, Decimal]:
        """The month's. Until a close has stored a new bond's first one, it follows the latest price."""
        stored = parameters.by_instrument("modified_duration")
        return {
            pk: stored[pk] if pk in stored else modified_duration_at(bond, closes[pk].day, closes[pk].price)
            for pk, bond in self.listed.items()
            if pk in stored or pk in closes
        }

    @property
    def fluctuations(self) -> dict[int, Decimal]:
        return {pk: self.groups[code].fluctuation for pk, code in self.group_codes.items()}

    @property
    def call_fluctuations(self) -> dict[int, Decimal]:
        return {pk: self.groups[code].call_fluctuation for pk, code in self.group_codes.items()}

    def unit_prices(self, closes: Mapping[int, Decimal], next_day: date) -> dict[int, Decimal]:
        """Dirty to the next business day, so that a coupon leaves the price at the close that passes it on."""
        return {
            pk: (closes[pk] + bond.accrued(next_day)) / PAR * unit
            for pk, bond in self.listed.items()
            if pk in closes and (unit := self.units[pk])
        }

    def market(self, closes: Mapping[int, Decimal], next_day: date) -> BondMarket:
        prices = self.unit_prices(closes, next_day)
        quotes = {pk: BondQuote(prices[pk], code) for pk, code in self.group_codes.items() if pk in prices}
        return BondMarket(quotes, self.groups, self.offsets)
