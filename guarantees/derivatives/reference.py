"""Reads a day's groups, offsets and contracts from the database, as the margin engine takes them."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal

from guarantees.derivatives import tables
from guarantees.derivatives.hedge import hedge_ratio
from guarantees.derivatives.models import GroupParameters, OffsetParameters
from guarantees.derivatives.rules import Contract, Group, GroupOffset, Market
from market.models import Instrument, Price

HISTORY_FOR_A_HEDGE = timedelta(days=420)


def install_shipped_tables() -> None:
    if GroupParameters.objects.exists():
        return
    names = {field.name for field in GroupParameters._meta.fields}
    GroupParameters.objects.bulk_create(
        GroupParameters(
            daily_volume=tables.USD_DAILY_VOLUME.value if group.code == "USD" else None,
            **{name: value for name, value in group._asdict().items() if name in names},
        )
        for group in tables.GROUPS
    )
    OffsetParameters.objects.bulk_create(OffsetParameters(**offset._asdict()) for offset in tables.OFFSETS)


def table_code(group: str) -> str:
    """Each bond is a group of its own, `TES-H3:TES2029`, with its bucket's parameters."""
    return group.partition(":")[0]


def groups_in_force(day: date) -> dict[str, GroupParameters]:
    rows = GroupParameters.objects.filter(effective_from__lte=day).order_by("code", "-effective_from", "-id")
    return {row.code: row for row in rows.distinct("code")}


class Derivatives:
    """Empty, and free of queries, where no contract is listed."""

    def __init__(self, day: date, instruments: Mapping[int, Instrument]) -> None:
        self.day = day
        self.contracts = {pk: each for pk, each in instruments.items() if each.expiry}
        known = groups_in_force(day) if self.contracts else {}
        listed = {each.group for each in self.contracts.values()}
        self.groups = {code: known[table_code(code)] for code in listed if table_code(code) in known}
        ids = {each.symbol: pk for pk, each in instruments.items()}
        self.underlyings = {code: ids[row.underlying] for code, row in self.groups.items() if row.underlying in ids}
        self.offsets = tables.offsets_between({code: table_code(code) for code in self.groups}, self._offsets())
        quoted = Price.objects.filter(instrument__in=self.contracts, day__lte=day, volatility__isnull=False)
        latest = quoted.order_by("instrument_id", "-day", "-id").distinct("instrument_id")
        self.volatilities = dict(latest.values_list("instrument_id", "volatility"))

    def _offsets(self) -> Iterator[GroupOffset]:
        codes = {table_code(code) for code in self.groups}
        rows = OffsetParameters.objects.filter(effective_from__lte=self.day).order_by(
            "priority", "-effective_from", "-id"
        )
        for row in rows.distinct("priority") if codes else ():
            if row.credit and {row.group_a, row.group_b} <= codes and (delta := row.delta_a or self._hedge(row)):
                yield GroupOffset(row.group_a, row.group_b, delta, row.delta_b, row.credit)

    def _hedge(self, offset: OffsetParameters) -> Decimal | None:
        index, share = offset.group_a, offset.group_b
        if not {index, share} <= self.underlyings.keys():
            return None
        prices = (
            Price.objects.filter(day__gte=self.day - HISTORY_FOR_A_HEDGE).order_by("id").values_list("day", "close")
        )
        of_share, of_index = (dict(prices.filter(instrument=self.underlyings[code])) for code in (share, index))
        fluctuations = (self.groups[share].fluctuation, self.groups[index].fluctuation)
        return hedge_ratio(of_share, of_index, self.day, offset.credit, *fluctuations)

    def market(self, prices: Mapping[int, Decimal], rate: Decimal) -> Market:
        contracts = {
            pk: Contract(
                each.kind, each.group, each.size, each.expiry, each.strike, prices.get(pk), self.volatilities.get(pk)
            )
            for pk, each in self.contracts.items()
            if each.expiry
        }
        groups = {
            code: Group(
                *(row.fluctuation, row.spread_factor, row.spread_minimum, row.volatility_shift),
                prices.get(self.underlyings.get(code, 0)),
            )
            for code, row in self.groups.items()
        }
        return Market(self.day, rate, contracts, groups, self.offsets)

    def call_fluctuations(self, usual_share: Decimal) -> dict[str, Decimal]:
        return {code: row.call_fluctuation or row.fluctuation * usual_share for code, row in self.groups.items()}

    def groups_moved_by(self, instrument: int) -> list[str]:
        if contract := self.contracts.get(instrument):
            return [contract.group] if contract.group in self.groups and not contract.is_option else []
        return [code for code, underlying in self.underlyings.items() if underlying == instrument]

    def following(self, group: str, leader: int, price: Decimal, closes: Mapping[int, Decimal]) -> dict[int, Decimal]:
        """A group's prices once one has moved: by the same pesos after its first expiry, else in proportion.

        Options keep their closes, since they are valued by the model (art. 2.5.1.5(1)).
        """
        own = {pk: each for pk, each in self.contracts.items() if each.group == group and pk in closes}
        live = [each.expiry for each in own.values() if each.expiry and each.expiry >= self.day and not each.is_option]
        is_first = leader in own and own[leader].expiry == min(live, default=None)
        moved = {
            pk: closes[pk]
            if each.is_option
            else round(closes[pk] + price - closes[leader] if is_first else closes[pk] * price / closes[leader], 6)
            for pk, each in own.items()
        }
        return moved | {leader: price}
