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
from core.recall import is_recalling, until_changed
from guarantees.bonds.reference import Bonds, release_day
from guarantees.derivatives.events import share_events
from guarantees.derivatives.reference import Derivatives
from guarantees.margin.financing_rules import NET_OF_REPOS
from guarantees.margin.haircuts import Asset, assumed_bond_haircut, share_haircut
from guarantees.margin.models import ShareOffset
from guarantees.margin.rules import Offset, Quote, Terms
from market import sessions
from market.definitions import PRODUCT_FLUCTUATIONS
from market.instruments import latest_closes
from market.models import Instrument, Parameter
from market.parameters import Parameters

# A share with no fluctuation could lose all its value, for all we know.
UNKNOWN_FLUCTUATION = Decimal(1)
IBR_TENORS = {"ibr_overnight": 1, "ibr_1m": 30, "ibr_3m": 90, "ibr_6m": 180, "ibr_12m": 360}


@until_changed
def stamp_of(day: date) -> str:
    """Changes whenever a basis for `day` would. Its tables only grow, so counting them is enough."""
    counts = query(
        """SELECT (SELECT count(*) FROM market_price), (SELECT count(*) FROM market_parameter),
                  (SELECT count(*) FROM market_curve),
                  (SELECT count(*) FROM guarantees_groupparameters), (SELECT count(*) FROM guarantees_offsetparameters),
                  (SELECT array_agg(("group", symbol, kind, multiplier, expiry, strike, coupon, maturity) ORDER BY id)
                   FROM market_instrument)::text,
                  (SELECT count(*) FROM guarantees_bondgroup), (SELECT count(*) FROM guarantees_bondoffset),
                  (SELECT count(*) FROM guarantees_shareoffset), (SELECT array_agg(day) FROM market_closure),
                  (SELECT array_agg(id ORDER BY id) FROM market_instrument WHERE NOT is_repo_eligible),
                  (SELECT array_agg((id, clearing_member_id) ORDER BY id) FROM accounts_member
                   WHERE clearing_member_id IS NOT NULL)::text"""
    )
    return sha256(f"{day} {counts[0]} {share_events(day)}".encode()).hexdigest()


class Basis:
    traded_until = date.max  # books leave out later trades

    def __init__(self, day: date, *, closing: bool = False) -> None:
        self.day = self.curve_day = day
        self.closing = closing
        self.calendar = sessions.calendar()
        self.next_day = self.calendar.add(day, 1)
        self.previous_day = self.calendar.add(day, -1)
        self.parameters = Parameters(day)
        self.instruments = {instrument.pk: instrument for instrument in Instrument.objects.all()}
        self.closes = latest_closes(day)
        self.prices = {instrument: close.price for instrument, close in self.closes.items()}
        self.bonds = Bonds(self.parameters, self.instruments, self.closes)
        self.derivatives = Derivatives(day, self.instruments, self.bonds.futures_tables)
        self.fluctuations = self.parameters.by_instrument("fluctuation") | self.bonds.fluctuations
        self.product_fluctuations = {
            product: self.parameters.by_instrument(name) for product, name in PRODUCT_FLUCTUATIONS.items()
        }
        offsets = ShareOffset.objects.in_force(day)
        self.offsets = [
            Offset(each.share_a_id, each.share_b_id, Decimal(each.delta_a), Decimal(each.delta_b), each.credit)
            for each in offsets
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
        priced_on = {pk: close.day for pk, close in self.closes.items()}
        market = self.derivatives.market(self.prices, parameters.get("ibr_overnight") or Decimal(0), priced_on)
        product_quotes = {
            product: {pk: Quote(self.prices.get(pk), fluctuation) for pk, fluctuation in own.items()}
            for product, own in self.product_fluctuations.items()
        }
        weight = parameters["haircut_weight"]
        terms = Terms(quotes, parameters["block_credit"], self.offsets, *timing, curve, weight, market, product_quotes)
        return replace(terms, bonds=self.bonds.market(self.prices, self.next_day))

    def _call_moves(self, quotes: Mapping[int, Quote]) -> dict[int, Decimal]:
        stated, share = self.parameters.by_instrument("call_fluctuation"), self.parameters["call_share"]
        stated |= self.bonds.call_fluctuations
        return {pk: stated.get(pk, quote.fluctuation * share) for pk, quote in quotes.items()}

    @cached_property
    def call_fluctuations(self) -> dict[int, Decimal]:
        return self._call_moves(self.terms.quotes)

    @cached_property
    def call_triggers(self) -> dict[int, Decimal]:
        """A share has one price, so the least of its products' call fluctuations triggers (our reading)."""
        by_product = [self._call_moves(quotes) for quotes in self.terms.product_quotes.values()]
        return {
            pk: min([move, *(moves[pk] for moves in by_product if pk in moves)])
            for pk, move in self.call_fluctuations.items()
        }

    def stressed(self, direction: int) -> Terms:
        """Every price moved by its call fluctuation, for the LMC.

        Shares are margined with that fluctuation (art. 4.5.2.12(E)), and derivatives as usual (art. 1.6.6.5).
        """

        def moved(quotes: Mapping[int, Quote]) -> dict[int, Quote]:
            return {
                pk: Quote(self.prices[pk] * (1 + direction * move) if pk in self.prices else None, move)
                for pk, move in self._call_moves(quotes).items()
            }

        terms = self.terms
        groups = self.derivatives.call_fluctuations(self.parameters["call_share"])
        return replace(
            terms,
            quotes=moved(terms.quotes),
            product_quotes={product: moved(quotes) for product, quotes in terms.product_quotes.items()},
            intraday=False,
            bonds=terms.bonds.at_a_call(direction),
            derivatives=terms.derivatives.moved({code: direction * move for code, move in groups.items()}),
        )

    @cached_property
    def daily_volumes(self) -> dict[int, Decimal]:
        return self.parameters.by_instrument("daily_volume")

    @cached_property
    def large_position_tiers(self) -> Sequence[tuple[Decimal, Decimal]]:
        return self.parameters.tiers("large_from", "large_rise")

    @cached_property
    def assets(self) -> dict[int, Asset]:
        parameters = self.parameters
        volumes, durations = self.daily_volumes, parameters.by_instrument("modified_duration") | self.bonds.durations
        least, buckets = (parameters.tiers("tes_duration", name) for name in ("tes_haircut", "tes_fluctuation"))
        published = parameters.by_instrument("haircut")
        dirty = self.bonds.unit_prices(self.prices, self.next_day)
        assets = {}
        for pk, instrument in self.instruments.items():
            price, fluctuation = self.terms.quote(pk, NET_OF_REPOS)
            if instrument.kind == Instrument.Kind.TES:
                assumed = assumed_bond_haircut(instrument.symbol, durations.get(pk), least, buckets)
                unit_price = dirty.get(pk) if instrument.bond else price and price / 100
                haircut = Decimal(1) if self.is_maturing(instrument) else published.get(pk) or assumed
                assets[pk] = Asset(unit_price, haircut)
            elif instrument.kind == Instrument.Kind.SHARE:
                cap = volumes[pk] * parameters["concentration_cap"] if pk in volumes else None
                haircut = published.get(pk, share_haircut(fluctuation, parameters["haircut_weight"]))
                # CRCC prints 0% for a share that covers only its own sale (our reading).
                covers_anything = instrument.is_repo_eligible and published.get(pk) != 0
                assets[pk] = Asset(price, haircut, True, covers_anything, cap)
        return assets

    def is_maturing(self, bond: Instrument) -> bool:
        """It covers nothing from the close before it goes back, so that the morning's debit takes its place."""
        day = self.next_day if self.closing else self.day
        return bond.maturity is not None and day >= release_day(bond.maturity, self.calendar)

    def sources(self) -> dict[str, dict[str, Any]]:
        """Whence each instrument's price and fluctuation come, by id, as a breakdown shows it."""
        names = ["fluctuation", *PRODUCT_FLUCTUATIONS.values()]
        rows = Parameter.objects.filter(name__in=names, effective_from__lte=self.day).order_by("effective_from", "id")
        stated = {(row.name, row.instrument_id): {"fluctuation": str(row.value), "source": row.source} for row in rows}
        fresh = self.day if self.closing else self.previous_day
        return {
            str(pk): {
                "symbol": instrument.symbol,
                "priced_on": str(self.closes[pk].day) if pk in self.closes else None,
                "is_stale": pk in self.closes and self.closes[pk].day < fresh,
                **stated.get(("fluctuation", pk), {"fluctuation": None, "source": None}),
                "products": {
                    product: stated[name, pk] for product, name in PRODUCT_FLUCTUATIONS.items() if (name, pk) in stated
                },
            }
            for pk, instrument in self.instruments.items()
        }


def basis_of(day: date) -> Basis:
    """While `recalling`, one that is shared for as long as its stamp holds."""
    return _stamped_basis(day, stamp_of(day)) if is_recalling() else Basis(day)


@until_changed
def _stamped_basis(day: date, _stamp: str) -> Basis:
    return Basis(day)
