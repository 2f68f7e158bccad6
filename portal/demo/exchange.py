"""A simulated exchange that trades and publishes closing prices as the demo's clock passes."""

import random
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import groupby

from clearing.acceptance.intake import receive_trades
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.models import Trade
from clearing.trades.rules import Report
from core import clock
from core.refusals import Refusal
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument, Price
from portal.demo import bonds, cast, derivatives, swaps

TRADES_A_DAY = 90
FIRST_TRADE = time(8, 30)
TRADING_SECONDS = 7 * 3600
CLOSING_PRICES_AT = time(16, 30)
REPORTED_ACCOUNTS = ["", *cast.CASH_ACCOUNTS]


def act_between(start: datetime, end: datetime) -> None:
    """Everything follows from the date, so acting twice on one interval changes nothing."""
    for day in sessions.calendar().business_days(start.date(), end.date()):
        closes = _previous_closes(day)
        due = (each for each in _trades_of(day, closes) if start <= clock.at(day, each.time) < end)
        for _half_hour, batch in groupby(due, key=lambda each: (each.time.hour, each.time.minute // 30)):
            reports = list(batch)
            with clock.held_at(clock.at(day, reports[-1].time)):
                receipts = receive_trades(actor=None, reports=reports)
                _follow_up([each.trade for each in receipts if each.status == "accepted" and not each.repeated])
        if start <= clock.at(day, CLOSING_PRICES_AT) < end:
            _publish_prices(day, closes)
            derivatives.publish_prices(day)
            bonds.publish_prices(day)
            swaps.publish_rates(day)


def _previous_closes(day: date) -> dict[str, Decimal]:
    closes = latest_closes(day - timedelta(days=1))
    shares = Instrument.objects.filter(symbol__in=[share.symbol for share in cast.SHARES])
    return {share.symbol: closes[share.pk].price for share in shares}


def _trades_of(day: date, closes: dict[str, Decimal]) -> list[Report]:
    chance = random.Random(f"trades {day}")
    reports = []
    for number, second in enumerate(sorted(chance.sample(range(TRADING_SECONDS), TRADES_A_DAY)), 1):
        symbol = chance.choice(sorted(closes))
        price = round(closes[symbol] * Decimal(1 + chance.uniform(-0.012, 0.012)), 2)
        buyer, seller = chance.sample([firm.code for firm in cast.FIRMS], 2)
        is_mistake = number == 7
        reports.append(
            Report(
                trade=f"B{day:%y%m%d}-{number:03}",
                date=day,
                time=(clock.at(day, FIRST_TRADE) + timedelta(seconds=second)).time(),
                product="cash",
                symbol="NOLISTADA" if is_mistake else symbol,
                quantity=max(1, int(chance.lognormvariate(17.5, 0.9) / float(price))),
                price=price,
                buyer=cast.FIRMS[0].code if is_mistake else buyer,
                buyer_account=chance.choice(REPORTED_ACCOUNTS),
                seller=seller,
                seller_account=chance.choice(REPORTED_ACCOUNTS),
            )
        )
    return reports


def _follow_up(trade_ids: list[str]) -> None:
    """Members allocate some of their trades at once, and the exchange annuls one a day."""
    for trade in Trade.objects.filter(trade__in=trade_ids).order_by("id"):
        number = int(trade.trade[-3:])
        with suppress(Refusal):  # a visitor may have suspended the account
            if number == 12:
                annul_trade(actor=None, trade=trade, note="Error de digitación (demo)")
            elif not trade.buyer_account and number % 2 and trade.quantity > 2:
                third = trade.quantity // 3
                parts = [Part("T0101", third), Part("C0001", trade.quantity - third)]
                allocate(actor=None, trade=trade, side="buy", parts=parts)


def _publish_prices(day: date, closes: dict[str, Decimal]) -> None:
    chance = random.Random(f"prices {day}")
    for share in Instrument.objects.filter(symbol__in=closes):
        close = round(closes[share.symbol] * Decimal(1 + chance.gauss(0, 0.012)))
        if not Price.objects.filter(instrument=share, day=day).exists():
            Price.objects.create(instrument=share, day=day, close=close)
    for bond in Instrument.objects.filter(symbol=cast.BOND).exclude(price__day=day):
        Price.objects.create(instrument=bond, day=day, close=latest_closes(day)[bond.pk].price)
