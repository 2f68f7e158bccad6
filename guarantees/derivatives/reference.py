"""Reads a day's groups, offsets and contracts from the database, as the margin engine takes them."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from guarantees.derivatives import call_prices, tables
from guarantees.derivatives.events import HISTORY_FOR_A_HEDGE, share_events
from guarantees.derivatives.hedge import hedge_ratio
from guarantees.derivatives.models import GroupParameters, OffsetParameters
from guarantees.derivatives.ois import Interest
from guarantees.derivatives.rules import Contract, Group, GroupOffset, Market
from guarantees.derivatives.scenarios import Dividend
from guarantees.derivatives.tables.groups import TRM, futures_group, offsets_at_future, underlying_of
from market import sessions
from market.curves.reading import read_fixings
from market.models import Instrument, Price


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


def _table_of(group: str, buckets: Mapping[str, str]) -> str:
    return buckets.get(group.partition(":")[2], table_code(group))


def groups_in_force(day: date) -> dict[str, GroupParameters]:
    rows = GroupParameters.objects.filter(effective_from__lte=day).order_by("code", "-effective_from", "-id")
    return {row.code: row for row in rows.distinct("code")}


class Derivatives:
    """Empty, and free of queries, where no contract is listed."""

    def __init__(self, day: date, instruments: Mapping[int, Instrument], buckets: Mapping[str, str] = {}) -> None:
        """`buckets` has, by symbol, the month's table of each bond. It replaces the one in its futures' group."""
        self.day = day
        self.contracts = {pk: each for pk, each in instruments.items() if each.expiry}
        self.known = known = groups_in_force(day) if self.contracts else {}
        self.events = share_events(day) if self.contracts else []
        listed = {each.group for each in self.contracts.values()}
        tabled = {code: _table_of(code, buckets) for code in listed}
        self.groups = {code: known[table] for code, table in tabled.items() if table in known}
        ids = {each.symbol: pk for pk, each in instruments.items()}
        named = {code: underlying_of(code, row.underlying) for code, row in self.groups.items()}
        self.underlyings = {code: ids[symbol] for code, symbol in named.items() if symbol in ids}
        self.indices = {pk for pk in self.underlyings.values() if instruments[pk].kind == Instrument.Kind.INDEX}
        self.equity_groups = {
            code for code, symbol in named.items() if symbol not in ("", TRM) and not offsets_at_future(code)
        }
        self.underlying_assets = {ids[row.underlying] for row in known.values() if row.underlying in ids}
        self.offsets = tables.offsets_between({code: row.code for code, row in self.groups.items()}, self._offsets())
        quoted = Price.objects.filter(instrument__in=self.contracts, day__lte=day, volatility__isnull=False)
        latest = quoted.order_by("instrument_id", "-day", "-id").distinct("instrument_id")
        self.volatilities = dict(latest.values_list("instrument_id", "volatility"))

    def _offsets(self) -> Iterator[GroupOffset]:
        codes = {row.code for row in self.groups.values()}
        rows = OffsetParameters.objects.filter(effective_from__lte=self.day).order_by(
            "priority", "-effective_from", "-id"
        )
        in_force = list(rows.distinct("priority")) if codes else []
        by_pair = {(row.group_a, row.group_b): row for row in in_force if row.credit}
        for row in in_force:
            if not (row.credit and {row.group_a, row.group_b} <= codes):
                continue
            of_futures = by_pair.get((row.group_a, futures_group(row.group_b)), row)
            if delta := row.delta_a or self._hedge(row, of_futures):
                yield GroupOffset(row.group_a, row.group_b, delta, row.delta_b, row.credit)

    def _hedge(self, offset: OffsetParameters, of_futures: OffsetParameters) -> Decimal | None:
        index, share = offset.group_a, offset.group_b
        if of_futures.delta_a:
            return of_futures.delta_a * offset.delta_b / of_futures.delta_b
        if not {index, share} <= self.underlyings.keys():
            return None
        prices = (
            Price.objects.filter(day__gte=self.day - HISTORY_FOR_A_HEDGE).order_by("id").values_list("day", "close")
        )
        of_share, of_index = (dict(prices.filter(instrument=self.underlyings[code])) for code in (share, index))
        futures = self.known.get(futures_group(share), self.groups[share])
        fluctuations = (futures.fluctuation, self.groups[index].fluctuation)
        since = self._last_change_of_shares(self.underlyings[share])
        return hedge_ratio(of_share, of_index, self.day, of_futures.credit, *fluctuations, since)

    def _last_change_of_shares(self, share: int) -> date:
        changes = (each.ex_date for each in self.events if each.share == share and each.cash is None)
        return max((day for day in changes if day <= self.day), default=date.min)

    def _dividends(self, share: int | None, priced_on: Mapping[int, date]) -> tuple[Dividend, ...]:
        """Those that the share's latest close still includes."""
        return tuple(
            Dividend(each.ex_date, each.due_on, each.cash)
            for each in self.events
            if each.share == share and each.cash and each.ex_date > priced_on.get(each.share, date.max)
        )

    def market(
        self, prices: Mapping[int, Decimal], rate: Decimal, priced_on: Mapping[int, date] | None = None
    ) -> Market:
        priced_on = dict.fromkeys(prices, self.day) if priced_on is None else priced_on
        contracts = {
            pk: Contract(
                *(each.kind, each.group, each.size, each.expiry, each.strike),
                close=prices.get(pk),
                volatility=self.volatilities.get(pk),
                is_by_rate=each.is_by_rate,
            )
            for pk, each in self.contracts.items()
            if each.expiry
        }
        groups = {
            code: Group(
                *(row.fluctuation, row.spread_factor, row.spread_minimum, row.volatility_shift),
                underlying_price=prices.get(self.underlyings.get(code, 0)),
                offsets_at_future=offsets_at_future(code),
                dividends=self._dividends(self.underlyings.get(code), priced_on),
            )
            for code, row in self.groups.items()
        }
        return Market(self.day, rate, contracts, groups, self.offsets, self._interest)

    @cached_property
    def _interest(self) -> Interest | None:
        if not any(each.is_by_rate for each in self.contracts.values()):
            return None
        calendar = sessions.calendar()
        return Interest(self.day, calendar, partial(read_fixings, calendar, self.day, carries=True))

    def move_of(self, instrument: int, price: Decimal, close: Decimal) -> Decimal:
        """As its group's fluctuations measure it: a share of the close, or for a rate a share of the nominal."""
        contract = self.contracts.get(instrument)
        if contract and contract.is_by_rate and contract.expiry and self._interest:
            return self._interest.to_come(contract.expiry, price - close)
        return (price - close) / close

    def call_fluctuations(self, usual_share: Decimal) -> dict[str, Decimal]:
        return {code: row.call_fluctuation or row.fluctuation * usual_share for code, row in self.groups.items()}

    def groups_moved_by(self, instrument: int) -> list[str]:
        if contract := self.contracts.get(instrument):
            return [contract.group] if contract.group in self.groups and not contract.is_option else []
        return [code for code, underlying in self.underlyings.items() if underlying == instrument]

    def futures_of(self, group: str) -> dict[int, date]:
        """The live ones, forwards included, with their expiries."""
        return {
            pk: each.expiry
            for pk, each in self.contracts.items()
            if each.group == group and not each.is_option and each.expiry and each.expiry >= self.day
        }

    def following(
        self, group: str, leader: int, price: Decimal, closes: Mapping[int, Decimal], traded: Collection[int] = ()
    ) -> dict[int, Decimal]:
        """A group's prices once one has moved. `traded` are the instruments with a last price today (art. 2.5.1.5(1)).

        Options keep their closes, since the model values them; an index moves with its futures for their sake.
        """
        futures = {pk: expiry for pk, expiry in self.futures_of(group).items() if pk in closes}
        expiries_traded = {futures[pk] for pk in (leader, *traded) if pk in futures}
        only_the_first = leader in futures and expiries_traded == {min(futures.values())}
        is_spot = leader not in self.contracts
        rule = call_prices.by_the_same_pesos if is_spot or only_the_first else call_prices.in_proportion
        index = {self.underlyings.get(group, 0)} & self.indices & closes.keys()
        moved = rule({pk: closes[pk] for pk in (*futures, *index)}, closes[leader], price)
        options = [pk for pk, each in self.contracts.items() if each.group == group and each.is_option and pk in closes]
        return {pk: closes[pk] for pk in options} | moved | {leader: price}
