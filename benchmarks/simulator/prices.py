"""What is listed, and the feed that publishes each day's closes. Prices are made up, and no seed changes them."""

import random
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from benchmarks.simulator import curves
from market.bonds.rules import maturity_in
from market.instruments import latest_closes
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS

PUBLISHED_AT = time(16, 0)
DAILY_MOVE = 0.01
VOLATILITY = Decimal("0.2")
DOLLAR, BOND = "USD", "TES2031"
UNDERLYINGS = {DOLLAR: "TRM", "ECOPETROL": "ECOPETROL"}  # by group


class Share(NamedTuple):
    symbol: str
    isin: str
    close: int
    fluctuation: str


class Contract(NamedTuple):
    symbol: str
    kind: str
    group: str
    multiplier: int
    expiry: date
    close: int
    strike: int | None = None
    is_deliverable: bool = False


SHARES = (Share("ECOPETROL", "COC04PA00016", 2_000, "0.2"), Share("ISA", "COE15PA00026", 20_000, "0.1"))
CONTRACTS = (
    Contract("USD-F1", "future", DOLLAR, 50_000, date(2026, 6, 26), 4_000),
    Contract("USD-F2", "future", DOLLAR, 50_000, date(2026, 7, 1), 4_010),
    Contract("USD-CALL", "call", DOLLAR, 50_000, date(2026, 6, 30), 40, strike=3_990),
    Contract("USD-PUT", "put", DOLLAR, 50_000, date(2026, 7, 2), 50, strike=4_020),
    Contract("USD-NDF", "forward", DOLLAR, 1, date(2026, 7, 1), 4_005),
    Contract("ECO-F", "future", "ECOPETROL", 1_000, date(2026, 7, 2), 2_004, is_deliverable=True),
    Contract("ECO-PUT", "put", "ECOPETROL", 1_000, date(2026, 7, 2), 30, strike=1_990),
)


# Coupon and close. Their coupons fall on the first Friday, on the holiday and on the quarter's last day; one matures.
BONDS = {
    "TFIT05260629": ("0.11", 97),
    "TFIT16290636": ("0.0625", 68),
    "TUVT10300630": ("0.03", 95),
    "TFIT01020726": ("0.05", 100),
}
UVR = 400


def list_instruments(priced_on: date) -> None:
    closes = [
        (Instrument(symbol=UNDERLYINGS[DOLLAR], kind="index"), 3_995),
        (Instrument(symbol=BOND, kind="tes"), 95),
        *(
            (Instrument(symbol=symbol, kind="tes", coupon=Decimal(coupon), maturity=maturity_in(symbol)), close)
            for symbol, (coupon, close) in BONDS.items()
        ),
        *((Instrument(symbol=share.symbol, isin=share.isin), share.close) for share in SHARES),
    ]
    for contract in CONTRACTS:
        terms = contract._asdict()
        close = terms.pop("close")
        closes.append((Instrument(**terms), close))
    listed = {each.symbol: each for each in Instrument.objects.bulk_create(each for each, _close in closes)}
    Price.objects.bulk_create(_price(each, priced_on, Decimal(close)) for each, close in closes)
    values = [
        ("ibr_overnight", None, "0.09"),
        ("uvr", None, str(UVR)),
        ("usury", None, "0.25"),
        ("modified_duration", listed[BOND], "4"),
        *(("fluctuation", listed[share.symbol], share.fluctuation) for share in SHARES),
    ]
    Parameter.objects.bulk_create(
        Parameter(name=name, instrument=instrument, effective_from=ALWAYS, value=value, source="Simulator")
        for name, instrument, value in values
    )


def _price(instrument: Instrument, day: date, close: Decimal) -> Price:
    return Price(instrument=instrument, day=day, close=close, volatility=VOLATILITY if instrument.is_option else None)


def leader_of(instrument: Instrument) -> str:
    """An underlying and its contracts move together."""
    return instrument.group or (DOLLAR if instrument.kind == Instrument.Kind.INDEX else instrument.symbol)


class Feed:
    def __init__(self, published: date) -> None:
        self.jumps: dict[str, Decimal] = {}  # by leader, the factor that the next close keeps
        self.published = published

    def publish(self, day: date) -> None:
        closes, prices = latest_closes(day), []
        for instrument in Instrument.objects.exclude(expiry__lte=self.published):  # a closure puts an expiry off
            leader = leader_of(instrument)
            drift = Decimal(random.Random(f"{leader} {day}").gauss(1, DAILY_MOVE))
            close = closes[instrument.pk].price * drift * self.jumps.get(leader, 1)
            prices.append(_price(instrument, day, round(close, 2)))
        Price.objects.bulk_create(prices)
        curves.publish(day)
        self.jumps, self.published = {}, day
