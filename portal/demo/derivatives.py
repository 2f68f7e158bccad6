"""The demo's derivatives book. Sizes and parameters are the shipped ones; symbols and prices are made up."""

import random
from datetime import date, timedelta
from decimal import Decimal

from accounts.models import Account, Member, User
from clearing.acceptance.intake import receive_trades
from clearing.derivatives.give_up import request_give_up
from clearing.models import Fraction
from clearing.position_transfers.services import answer_transfer, request_transfer, verify_transfer
from clearing.trades.rules import Report
from core import clock
from guarantees.derivatives.tables import PRODUCTS
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument, Price
from portal.demo import cast

INDICES = {"COLCAP": 2_050}
# Symbol, shipped product, kind, days to expiry, first close and strike.
CONTRACTS = (
    ("USD-F1", "USD", "future", 40, 3_900, None),
    ("USD-F2", "USD", "future", 130, 3_945, None),
    ("USD-C1", "USD", "call", 40, 58, 3_950),
    ("USD-NDF", "USD-NDF", "forward", 70, 3_915, None),
    ("COLCAP-F1", "COLCAP", "future", 40, 2_060, None),
    ("ECO-F1", "ECOPETROL", "future", 12, 2_255, None),
    ("OIS-12M", "OIS-FUT-12M", "future", 378, 9, None),
)
# Contract, quantity, buyer and seller.
BOOK = (
    ("USD-F1", 12, "M01", "M02"),
    ("USD-F2", 7, "M03", "M01"),
    ("USD-C1", 6, "M02", "M01"),
    ("USD-NDF", 250_000, "M03", "M02"),
    ("COLCAP-F1", 9, "M01", "M03"),
    ("ECO-F1", 40, "M02", "M01"),
    ("USD-F1", 1, "M03", "M02"),
    ("USD-F1", 2, "M02", "M03"),
)
FOR_A_CLIENT = 2  # the last of them: one is transferred, and the other given up
VOLATILITY = Decimal("0.14")
UNQUOTED = "USD-F2"  # the exchange sends no close for it, so the operators have an incident to mend


def list_contracts(priced_on: date) -> None:
    products = {each.code: each for each in PRODUCTS}
    for symbol, close in INDICES.items():
        Price.objects.create(
            instrument=Instrument.objects.create(symbol=symbol, kind="index"), day=priced_on, close=close
        )
    for symbol, code, kind, days, close, strike in CONTRACTS:
        product, expiry = products[code], sessions.calendar().on_or_after(priced_on + timedelta(days=days))
        terms = {"group": product.group, "multiplier": product.multiplier, "is_deliverable": product.deliverable}
        contract = Instrument.objects.create(symbol=symbol, kind=kind, expiry=expiry, strike=strike, **terms)
        Price.objects.create(instrument=contract, day=priced_on, close=close, volatility=VOLATILITY if strike else None)


def publish_prices(day: date) -> None:
    closes = latest_closes(day - timedelta(days=1))
    listed = Instrument.objects.filter(symbol__in=[*INDICES, *(each[0] for each in CONTRACTS)]).exclude(price__day=day)
    for each in listed.exclude(symbol=UNQUOTED):
        move = Decimal(1 + random.Random(f"{each.group or each.symbol} {day}").gauss(0, 0.006))
        close, volatility = round(closes[each.pk].price * move, 2), VOLATILITY if each.is_option else None
        Price.objects.create(instrument=each, day=day, close=close, volatility=volatility)


def trade() -> None:
    now, ids = clock.now(), dict(Instrument.objects.values_list("symbol", "pk"))
    closes = latest_closes(now.date())
    reports = [
        Report(
            f"DER-{n}",
            now.date(),
            now.time(),
            "derivative",
            symbol,
            quantity,
            closes[ids[symbol]].price,
            buyer,
            cast.DERIVATIVES_CLIENT if n > len(BOOK) - FOR_A_CLIENT else "P0101",
            seller,
            "P0101",
        )
        for n, (symbol, quantity, buyer, seller) in enumerate(BOOK, 1)
    ]
    receive_trades(actor=None, reports=reports)


def trade_by_rate() -> None:
    """Two OIS futures, a little above their close."""
    now, contract = clock.now(), Instrument.objects.get(symbol="OIS-12M")
    rate = latest_closes(now.date())[contract.pk].price + Decimal("0.02")
    terms = ("derivative", contract.symbol, 2, rate, "M03", "P0101", "M02", "P0101")
    receive_trades(actor=None, reports=[Report("OIS-1", now.date(), now.time(), *terms)])


def transfer_a_client() -> None:
    """It is recorded on the next business day."""
    source = Account.objects.get(member__code="M03", code=cast.DERIVATIVES_CLIENT)
    signer, terms = User.objects.get(username="m01"), {"reason": "Cambio de firma (demo)", "documents": "C-2026-041"}
    transfer = request_transfer(
        actor=None, source=source, member=Member.objects.get(code="M01"), cause="client", **terms
    )
    answer_transfer(actor=signer, transfer=transfer, approve=True, account=source.code)
    verify_transfer(actor=None, transfer=transfer, approve=True)


def leave_a_give_up_waiting() -> None:
    fraction = Fraction.objects.open().get(trade__trade=f"DER-{len(BOOK)}", side="buy")
    giver, taker = User.objects.get(username="m02"), Member.objects.get(code="M01")
    request_give_up(actor=giver, fraction=fraction, member=taker, reference="CEIBA-7")
