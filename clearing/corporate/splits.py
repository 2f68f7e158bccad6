"""A split multiplies the shares of every open position and pledge, and leaves its pesos alone (art. 4.8.1.x)."""

from datetime import date

from django.db.models import F

from clearing.corporate.models import CorporateAction
from clearing.delays.closing import settle_in_cash
from clearing.delays.costs import Costs
from clearing.delays.models import Delay
from clearing.gross.models import RepoPledge
from clearing.packages.models import PackageItem
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction, Record, Trade
from clearing.trades.unsettled import unsettled
from core import audit, clock, ledger
from core.ledger import Transfer
from guarantees.collateral.holdings import HOLDINGS, change_holding
from market import sessions
from market.instruments import Price, latest_closes

ISSUER = "issuer"


def apply_split(action: CorporateAction, day: date) -> None:
    """A delay cannot be delivered in shares that no longer exist, so it is settled in cash first (our reading)."""
    share, factor, before = action.instrument, int(action.rate), sessions.calendar().add(day, -1)
    settle_in_cash(Delay.objects.filter(seller__instrument=share), Costs(day))
    fractions = list(Fraction.objects.open().filter(unsettled(day), trade__instrument=share).select_related("trade"))
    trades = sorted({each.trade_id for each in fractions})
    made = Record.objects.bulk_create(
        Record(type=Record.Type.SPLIT, at=clock.now(), actor=audit.SYSTEM, trade_id=pk, note=f"× {factor}")
        for pk in trades
    )
    records = dict(zip(trades, made, strict=True))
    for fraction in fractions:
        fraction.closed_by = records[fraction.trade_id]
    replace_fractions(
        fractions, [each.successor(quantity=each.quantity * factor, opened_by=each.closed_by) for each in fractions]
    )
    Trade.objects.filter(pk__in=trades).update(split_factor=F("split_factor") * factor)
    for model in (RepoPledge, PackageItem):
        model.objects.filter(trade__in=trades).update(quantity=F("quantity") * factor)
    for holding in HOLDINGS.filter(instrument=share, quantity__gt=0):
        added = holding.quantity * (factor - 1)
        ledger.post([Transfer(f"split:{action.pk}:{holding.pk}", share.symbol, ISSUER, holding.ledger_account, added)])
        change_holding(holding, quantity=added)
    if close := latest_closes(before).get(share.pk):  # until today's own close replaces it
        Price.objects.create(instrument=share, day=day, close=round(close.price / factor, 6))
