"""Pledges a repo's shares when it opens, and releases them in two steps."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal

from clearing.gross.models import RepoPledge
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from guarantees.basis import Basis
from guarantees.collateral.models import Holding, Purpose
from guarantees.margin.financing_rules import ReturnLeg, initial_release, present_value
from guarantees.requests.execution import release_automatically


def pledge_holding(fraction: Fraction) -> Holding:
    place = {
        "member": fraction.account.member,
        "account": fraction.account,
        "instrument_id": fraction.trade.instrument_id,
    }
    return Holding.objects.get_or_create(purpose=Purpose.REPO, **place)[0]


def release_first_part(day: date, previous_closes: Callable[[date], Mapping[int, Decimal]] | None = None) -> int:
    """On the day of the return leg, by the previous close. The rest goes with that leg.

    `previous_closes` restates that close where the share has been split since.
    """
    legs = Leg.objects.filter(kind=Leg.Kind.RETURN, due_on__lte=day, attempts=0)
    pledges = list(RepoPledge.objects.filter(is_reviewed=False, trade__legs__in=legs).select_related("trade"))
    if not pledges:
        return 0
    basis = Basis(day)
    restated = previous_closes(day) if previous_closes else {}
    before = Basis(basis.previous_day, closing=True).at_prices(restated).terms
    for pledge in pledges:
        trade = pledge.trade
        fraction = Fraction.objects.open().get(trade=trade, side="buy", account=pledge.account_id)
        price, fluctuation = before.quote(trade.instrument_id or 0, trade.product)
        if price:
            owed = present_value(
                ReturnLeg(trade.product, 0, -pledge.quantity, fraction.return_amount or 0, trade.date, day), before
            )
            if quantity := initial_release(pledge.quantity, price, fluctuation, pledge.quantity * price - owed):
                pledge.initial_release = release_automatically(pledge_holding(fraction), quantity, "4.5.2.4")
        pledge.is_reviewed = True
        pledge.save(update_fields=["is_reviewed", "initial_release"])
    return len(pledges)
