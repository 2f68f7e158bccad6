"""What accounts' positions would give a taker, at given prices, and how that reads to a bidder."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Position
from clearing.default.resources import unit_value
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from clearing.trades.portfolios import Piece, Prices
from clearing.trades.product import PRODUCTS
from core import clock, formats
from core.money import round_pesos
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.derivatives.ois import Interest
from guarantees.models import PaidToDate
from market import sessions
from market.curves.reading import read_fixings
from market.models import Instrument

PLEDGED, OPENING = "pledged", "opening"


class Place(NamedTuple):
    """What makes a piece. Its `detail` is one of the two above, or the trade date of a contract by rate."""

    account: int
    instrument: Instrument
    product: str = ""
    due: date | None = None
    detail: str = ""

    @property
    def key(self) -> str:
        return f"{self.account}:{self.instrument.pk}:{self.product}:{self.due or ''}:{self.detail}"


def place_of(position: Position) -> Place:
    traded = str(position.trade_date) if position.instrument.is_by_rate else ""
    return Place(position.account_id, position.instrument, position.product, position.settlement_date, traded)


def instrument_of(piece: Piece) -> int:
    return int(piece.key.split(":")[1])


class Valuation:
    def __init__(self, accounts: QuerySet[Account], prices: Prices) -> None:
        self.accounts, self.prices = accounts, prices
        self.quantities: Counter[Place] = Counter()
        self.cash: Counter[Place] = Counter()  # that its holder will receive
        self.values: Counter[Place] = Counter()
        self._units: dict[Instrument, Decimal] = {}
        self._add_positions()
        self._add_opening_legs()
        self._take_off_what_was_paid()
        self._add_pledges()

    def pieces(self) -> Iterator[Piece]:
        for place, value in self.values.items():
            instrument = place.instrument
            family = instrument.group if instrument.expiry else instrument.symbol
            terms = (instrument.symbol, place.product, str(place.due or ""), str(self.cash[place]), place.detail)
            yield Piece(place.key, place.account, family, terms, self.quantities[place], value)

    def _unit(self, instrument: Instrument) -> Decimal:
        if instrument not in self._units:
            self._units[instrument] = instrument.size * unit_value(instrument, self.prices)
        return self._units[instrument]

    @cached_property
    def _interest(self) -> Interest:
        today, calendar = clock.today(), sessions.calendar()
        return Interest(today, calendar, partial(read_fixings, calendar, today, carries=True))

    def _add(self, place: Place, quantity: int, unit: Decimal, cash: int) -> None:
        self.quantities[place] += quantity
        self.cash[place] += cash
        self.values[place] += round_pesos(quantity * unit + cash)

    def _add_positions(self) -> None:
        """The price of a contract by rate is a rate, and its unit is worth the floating interest expected."""
        for each in Position.objects.filter(account__in=self.accounts).select_related("instrument"):
            instrument = each.instrument
            if instrument.is_by_rate:
                rate = self.prices[instrument.symbol]
                unit = instrument.size * self._interest.since(each.trade_date, each.settlement_date, rate)
            else:
                unit = self._unit(instrument)
            cash = (each.sell_amount - each.buy_amount) * PRODUCTS[each.product].seller_cash_sign
            self._add(place_of(each), each.bought - each.sold, unit, cash)

    def _add_opening_legs(self) -> None:
        """A position is only the return leg, but a taker must also settle an opening leg that has not."""
        unopened = Leg.objects.unfinished().filter(kind=Leg.Kind.OPENING)
        fractions = Fraction.objects.open().filter(trade__in=unopened.values("trade"), account__in=self.accounts)
        is_a_position = Exists(Position.objects.filter(account=OuterRef("account"), trade_key=OuterRef("trade")))
        for each in fractions.filter(is_a_position).select_related("trade__instrument"):
            trade, leg = each.trade, unopened.get(trade=each.trade)
            assert trade.instrument
            quantity, cash = trade.product_type.flow_of(leg, each)
            place = Place(each.account_id, trade.instrument, trade.product, leg.due_on, OPENING)
            self._add(place, quantity, self._unit(trade.instrument), cash)

    def _take_off_what_was_paid(self) -> None:
        """An account that has given a contract up may have nothing else of it."""
        contracts = {(place.account, place.instrument): place for place in self.values}
        for paid in PaidToDate.objects.filter(account__in=self.accounts).select_related("instrument"):
            given_up = Place(paid.account_id, paid.instrument, due=paid.instrument.expiry)
            self._add(contracts.get((paid.account_id, paid.instrument), given_up), 0, Decimal(0), -paid.amount)

    def _add_pledges(self) -> None:
        for holding in HOLDINGS.filter(account__in=self.accounts, purpose=Purpose.REPO, quantity__gt=0):
            assert holding.account_id and holding.instrument
            place = Place(holding.account_id, holding.instrument, detail=PLEDGED)
            self.quantities[place] = holding.quantity - holding.leaving
            self.values[place] = int(self.quantities[place] * self._unit(holding.instrument))


def in_words(terms: Sequence[str]) -> str:
    symbol, product, due, cash, detail = terms
    if detail == PLEDGED:
        return " · ".join([symbol, _("Pledged for its repos")])
    parts = [symbol, str(PRODUCTS[product].label) if product else ""]
    if detail == OPENING:
        parts.append(str(Leg.Kind.OPENING.label))
    elif detail:
        parts.append(_("traded on %(day)s") % {"day": detail})
    parts.append(_("ends on %(day)s, against %(cash)s") % {"day": due, "cash": formats.pesos(int(cash))})
    return " · ".join(filter(None, parts))
