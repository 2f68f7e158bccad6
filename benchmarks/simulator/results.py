"""A plain model of what contracts pay. Over its life, an account gets each trade's final value less its price, once."""

from collections import Counter
from decimal import Decimal

from django.db.models import Count, Sum

from accounts.models import Account
from benchmarks.simulator.history import Violation
from benchmarks.simulator.prices import CONTRACTS, UNDERLYINGS, Contract
from clearing.charges.models import Charge
from clearing.corporate.models import CorporateAction
from clearing.trades.models import Fraction, Record
from core import clock
from market.models import Price

CONCEPTS = ("variation", "premium", "exercise", "expiry")


def _final_value(contract: Contract) -> Decimal:
    """Of one unit, at the close at which it ended."""
    ending = Record.objects.filter(type=Record.Type.EXPIRY, trade__symbol=contract.symbol).earliest("id")
    closes = Price.objects.filter(day=ending.at.astimezone(clock.BOGOTA).date())
    if contract.strike is None:
        return closes.filter(instrument__symbol=contract.symbol).latest("id").close
    above_strike = closes.filter(instrument__symbol=UNDERLYINGS[contract.group]).latest("id").close - contract.strike
    return max(Decimal(0), above_strike if contract.kind == "call" else -above_strike)


def check_contract_results() -> None:
    """Once every contract has ended. It leaves out accounts whose positions were transferred or split."""
    fractions = Fraction.objects.filter(account__book=Account.Book.DERIVATIVES)
    transferred = Record.objects.filter(type=Record.Type.PORTING).values("trade")
    split = CorporateAction.objects.filter(kind=CorporateAction.Kind.SPLIT).values("instrument__symbol")
    moved = fractions.filter(trade__in=transferred) | fractions.filter(trade__instrument__group__in=split)
    left_out = set(moved.values_list("account", flat=True))
    due: dict[int, Decimal] = dict.fromkeys(set(fractions.values_list("account", flat=True)) - left_out, Decimal(0))
    for contract in CONTRACTS:
        if held := list(fractions.open().filter(trade__symbol=contract.symbol, account__in=due)):
            value = _final_value(contract) * contract.multiplier
            for fraction in held:
                due[fraction.account_id] += fraction.shares_received * value + fraction.cash_received
    charges = Charge.objects.filter(concept__in=CONCEPTS).values_list("account")
    paid, roundings = (Counter(dict(charges.annotate(total))) for total in (Sum("amount"), Count("id")))
    for account, amount in due.items():
        if abs(paid[account] - amount) > 1 + roundings[account]:
            detail = f"{Account.objects.get(pk=account)} got {paid[account]:,}, should get {amount:,.0f}"
            raise Violation("Contracts pay their result once", detail)
