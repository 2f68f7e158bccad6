"""The prices and parameters that every valuation of one moment shares."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from typing import Any

from core.database import query
from guarantees.derivatives.reference import Derivatives
from guarantees.margin.haircuts import Asset, bond_haircut, share_haircut
from guarantees.margin.models import ShareOffset
from guarantees.margin.rules import Offset, Quote, Terms
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument, Parameter
from market.parameters import Parameters

# A share with no fluctuation could lose all its value, for all we know.
UNKNOWN_FLUCTUATION = Decimal(1)
IBR_TENORS = {"ibr_overnight": 1, "ibr_1m": 30, "ibr_3m": 90, "ibr_6m": 180, "ibr_12m": 360}


def stamp_of(day: date) -> str:
    """Changes whenever a basis for `day` would. Its tables only grow, so counting them is enough."""
    counts = query(
        """SELECT (SELECT count(*) FROM market_price), (SELECT count(*) FROM market_parameter),
                  (SELECT count(*) FROM guarantees_groupparameters), (SELECT count(*) FROM guarantees_offsetparameters),
                  (SELECT array_agg("group" ORDER BY id) FROM market_instrument),
                  (SELECT count(*) FROM guarantees_shareoffset), (SELECT array_agg(day) FROM market_closure),
                  (SELECT array_agg(id ORDER BY id) FROM market_instrument WHERE NOT is_repo_eligible),
                  (SELECT array_agg((id, clearing_member_id) ORDER BY id) FROM accounts_member
                   WHERE clearing_member_id IS NOT NULL)::text"""
    )
    return sha256(f"{day} {counts[0]}".encode()).hexdigest()


class Basis:
    def __init__(self, day: date, *, closing: bool = False) -> None:
        self.day = day
        self.closing = closing
        self.calendar = sessions.calendar()
        self.next_day = self.calendar.add(day, 1)
        self.previous_day = self.calendar.add(day, -1)
        self.parameters = Parameters(day)
        self.instruments = {instrument.pk: instrument for instrument in Instrument.objects.all()}
        self.closes = latest_closes(day)
        self.prices = {instrument: close.price for instrument, close in self.closes.items()}
        self.derivatives = Derivatives(day, self.instruments)
        self.fluctuations = self.parameters.by_instrument("fluctuation")
        offsets = ShareOffset.objects.filter(effective_from__lte=day).order_by("priority", "-effective_from", "-id")
        self.offsets = [
            Offset(each.share_a_id, each.share_b_id, Decimal(each.delta_a), Decimal(each.delta_b), each.credit)
            for each in offsets.distinct("priority")
            if each.credit
        ]

    def at_prices(self, prices: Mapping[int, Decimal]) -> "Basis":
        moved = copy(self)
        moved.prices = {**self.prices, **prices}
        for derived in ("terms", "assets"):
            vars(moved).pop(derived, None)
        return moved

    @cached_property
    def terms(self) -> Terms:
        quotes = {
            pk: Quote(self.prices.get(pk), self.fluctuations.get(pk, UNKNOWN_FLUCTUATION)) for pk in self.instruments
        }
        parameters = self.parameters
        curve = [(days, rate) for name, days in IBR_TENORS.items() if (rate := parameters.get(name)) is not None]
        timing = (self.day, self.next_day, not self.closing)
        market = self.derivatives.market(self.prices, parameters.get("ibr_overnight") or Decimal(0))
        return Terms(
            quotes, parameters["block_credit"], self.offsets, *timing, curve, parameters["haircut_weight"], market
        )

    @cached_property
    def call_fluctuations(self) -> dict[int, Decimal]:
        usual = {pk: quote.fluctuation * self.parameters["call_share"] for pk, quote in self.terms.quotes.items()}
        return usual | self.parameters.by_instrument("call_fluctuation")

    def stressed(self, direction: int) -> Terms:
        """Every price moved by its call fluctuation, and margined with it (arts. 1.6.6.5, 4.5.2.12(E))."""
        quotes = {
            pk: Quote(self.prices[pk] * (1 + direction * move) if pk in self.prices else None, move)
            for pk, move in self.call_fluctuations.items()
        }
        groups = self.derivatives.call_fluctuations(self.parameters["call_share"])
        market = self.terms.derivatives.moved({code: direction * move for code, move in groups.items()}, groups)
        return replace(self.terms, quotes=quotes, intraday=False, derivatives=market)

    @cached_property
    def daily_volumes(self) -> dict[int, Decimal]:
        return self.parameters.by_instrument("daily_volume")

    @cached_property
    def large_position_tiers(self) -> Sequence[tuple[Decimal, Decimal]]:
        return self.parameters.tiers("large_from", "large_rise")

    @cached_property
    def assets(self) -> dict[int, Asset]:
        parameters = self.parameters
        volumes, durations = self.daily_volumes, parameters.by_instrument("modified_duration")
        buckets = parameters.tiers("tes_duration", "tes_fluctuation")
        assets = {}
        for pk, instrument in self.instruments.items():
            price, fluctuation = self.terms.quotes[pk]
            if instrument.kind == Instrument.Kind.TES:
                assets[pk] = Asset(price and price / 100, bond_haircut(durations.get(pk), buckets))
            elif instrument.kind == Instrument.Kind.SHARE:
                cap = volumes[pk] * parameters["concentration_cap"] if pk in volumes else None
                haircut = share_haircut(fluctuation, parameters["haircut_weight"])
                assets[pk] = Asset(price, haircut, True, instrument.is_repo_eligible, cap)
        return assets

    def sources(self) -> dict[str, dict[str, Any]]:
        """Whence each instrument's price and fluctuation come, by id, as a breakdown shows it."""
        rows = Parameter.objects.filter(name="fluctuation", effective_from__lte=self.day).order_by(
            "effective_from", "id"
        )
        fluctuations = {row.instrument_id: row for row in rows}
        fresh = self.day if self.closing else self.previous_day
        return {
            str(pk): {
                "symbol": instrument.symbol,
                "priced_on": str(self.closes[pk].day) if pk in self.closes else None,
                "is_stale": pk in self.closes and self.closes[pk].day < fresh,
                "fluctuation": str(fluctuations[pk].value) if pk in fluctuations else None,
                "source": fluctuations[pk].source if pk in fluctuations else None,
            }
            for pk, instrument in self.instruments.items()
        }
