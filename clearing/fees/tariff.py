"""What one contract of each derivative costs to clear, on one day (art. 1.10.1.1)."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from functools import cached_property

from django.db.models import Avg, Sum
from django.db.models.functions import Coalesce

from clearing.fees.clearing_fees import MILLION
from clearing.fees.rules import nearest_term, tiered
from clearing.trades.models import Fraction
from guarantees.basis import Basis
from market.instruments import Close, latest_closes
from market.models import Instrument, Price
from market.splits import ratio_between
from market.tariff import OIS_FUTURES, OIS_SWAPS

DOLLAR, NDF = "fee_dollar", "fee_ndf"  # the two fees that fall with volume
DOLLAR_SIZE, MINI_DOLLAR_SIZE, OIS_UNIT = 50_000, 5_000, 1_000 * MILLION
BY_UNDERLYING: dict[str, str] = {
    Instrument.Kind.SHARE: "fee_share_contract",
    Instrument.Kind.INDEX: "fee_index_contract",
}
ELECTRICITY = {"ELM": "fee_electricity", "ELS": "fee_mini_electricity"}


def _volume_fee(contract: Instrument) -> str | None:
    if contract.group != "USD":
        return None
    if contract.is_non_standard:
        return NDF
    return DOLLAR if contract.is_option or contract.size > MINI_DOLLAR_SIZE else None


def _units(contract: Instrument) -> Decimal:
    """Of its fee by volume: dollars, or standard contracts."""
    return contract.size if _volume_fee(contract) == NDF else contract.size / DOLLAR_SIZE


class Tariff:
    """A fee that operators have set for a contract replaces all of this."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.rates = basis.parameters
        self.set_by_operators = basis.parameters.by_instrument("fee_contract")
        last_month_ends = basis.day.replace(day=1) - timedelta(days=1)
        self.last_month = (last_month_ends.replace(day=1), last_month_ends)
        self._usual: dict[int, Decimal] = {}

    def for_clearing(self, contract: Instrument, clearing_member: int) -> Decimal:
        fee = _volume_fee(contract)
        if fee is None or contract.pk in self.set_by_operators:
            return self.usual(contract)
        tiers = self.rates.tiers(f"{fee}_above", f"{fee}_tier")
        return tiered(self.rates[fee], tiers, self._volumes[fee, clearing_member]) * _units(contract)

    def usual(self, contract: Instrument) -> Decimal:
        """Before any discount for volume. Deliveries, transfers and the residual account cost a multiple of it."""
        if contract.pk in self.set_by_operators:
            return self.set_by_operators[contract.pk]
        if contract.pk not in self._usual:
            self._usual[contract.pk] = self._listed(contract)
        return self._usual[contract.pk]

    def _listed(self, contract: Instrument) -> Decimal:
        rates, family = self.rates, contract.group.partition("-")[0]
        if fee := _volume_fee(contract):
            return rates[fee] * _units(contract)
        if contract.group == "USD":
            return rates["fee_mini_dollar"] * contract.size / MINI_DOLLAR_SIZE
        if family == "TES":
            of_the_bond = rates.get(f"fee_tes_{contract.group.partition(':')[2]}")
            return rates["fee_tes"] if of_the_bond is None else of_the_bond
        if family == "OIS":
            return self._for_ois(contract)
        underlying = self.basis.derivatives.underlyings.get(contract.group)
        if family in ELECTRICITY:
            return self._mean_close(underlying or contract.pk) * contract.size * rates[ELECTRICITY[family]] / MILLION
        if underlying and (fee := BY_UNDERLYING.get(self.basis.instruments[underlying].kind)):
            close = self._last_close(underlying) or self._last_close(contract.pk)
            return close * contract.size * rates[fee] / MILLION
        return Decimal(0)

    def _for_ois(self, contract: Instrument) -> Decimal:
        assert contract.expiry
        days = (contract.expiry - self.basis.day).days
        if contract.kind == Instrument.Kind.FUTURE:
            return self.rates[f"fee_ois_future_{nearest_term(OIS_FUTURES, days)}"]
        return self.rates[f"fee_ois_{nearest_term(OIS_SWAPS, days)}"] * contract.size / OIS_UNIT

    def _last_close(self, instrument: int) -> Decimal:
        """Of the previous month, in today's shares: a split changes a contract's size, and not its fee."""
        close = self._month_end_closes.get(instrument)
        return close.price if close else self._first_close(instrument)

    def _mean_close(self, instrument: int) -> Decimal:
        """Over the previous month, each day's latest price."""
        closes = Price.objects.filter(instrument=instrument, day__range=self.last_month)
        latest = closes.order_by("day", "-id").distinct("day").values("pk")
        mean = Price.objects.filter(pk__in=latest).aggregate(mean=Avg("close"))["mean"]
        return self._last_close(instrument) if mean is None else round(mean, 6)

    def _first_close(self, instrument: int) -> Decimal:
        """Stands in for what had no price last month (our reading)."""
        closes = Price.objects.filter(instrument=instrument, day__lte=self.basis.day).order_by("day", "-id")
        if (first := closes.first()) is None:
            return Decimal(0)
        ratio = ratio_between(instrument, first.day, self.basis.day)
        return round(first.close * ratio.denominator / ratio.numerator, 6)

    @cached_property
    def _month_end_closes(self) -> dict[int, Close]:
        return latest_closes(self.last_month[1], in_shares_of=self.basis.day)

    @cached_property
    def _volumes(self) -> dict[tuple[str, int], Decimal]:
        """Last month's, by fee and clearing member, over its whole structure."""
        contracts = self.basis.derivatives.contracts
        fees = {pk: fee for pk, contract in contracts.items() if (fee := _volume_fee(contract))}
        cleared = Fraction.objects.open().filter(trade__instrument__in=fees, trade__date__range=self.last_month)
        clearer = Coalesce("account__member__clearing_member", "account__member")
        volumes: dict[tuple[str, int], Decimal] = defaultdict(Decimal)
        for member, pk, count in cleared.values_list(clearer, "trade__instrument").annotate(Sum("quantity")):
            weight = self.rates["fee_exchange_weight"] if fees[pk] == DOLLAR else 1
            volumes[fees[pk], member] += count * _units(contracts[pk]) * weight
        return volumes
