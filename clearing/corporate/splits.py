"""A split changes the shares of every open thing, and leaves its pesos alone (arts. 4.8.1.1(6), 4.8.1.2(6))."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from clearing.arrears.models import Debt
from clearing.corporate import rules
from clearing.corporate.models import Adjustment, CorporateAction
from clearing.corporate.resizing import NewSize, Resizer
from clearing.delays import book
from clearing.delays.closing import late_clients, settle_in_cash
from clearing.delays.costs import Costs
from clearing.delays.models import Delay
from clearing.gross.models import RepoPledge
from clearing.netting.models import Instruction
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Side, Trade
from clearing.trades.unsettled import unsettled
from core.moved import forward
from core.refusals import Refusal
from core.workings import working
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.derivatives.reference import groups_in_force, table_code
from market import sessions
from market.instruments import Instrument
from market.missing import no_price
from market.splits import previous_closes

FRACTIONS = Fraction.objects.open().select_related("trade", "account").order_by("id")


def apply_split(action: CorporateAction, day: date) -> None:
    """A delay cannot be delivered in shares that no longer exist, so it is settled in cash first (our reading)."""
    share, resizer = action.instrument, Resizer(action)
    settle_in_cash(Delay.objects.filter(seller__instrument=share), Costs(day))
    book.close_instructions(late_clients().filter(instrument=share), Instruction.Status.CLOSED)
    resizer.prices(share)
    resizer.void_requests()
    in_old_shares = FRACTIONS.filter(unsettled(day), trade__instrument=share, trade__date__lt=action.due_on)
    sizes = list(_new_sizes(action, list(in_old_shares), day))
    resizer.trades(sizes)
    _resize_collateral(resizer, sizes)
    for debt in Debt.objects.filter(paid_at=None).select_related("member").order_by("id"):
        if lots := [quantity for symbol, _owner, quantity in debt.retained if symbol == share.symbol]:
            resizer.held(debt, [rules.shares_after(each, action.ratio, at_least=1) for each in lots])
    resizer.groups()
    for contract in contracts_on(share, day):
        _adjust(resizer, contract)


def _new_sizes(action: CorporateAction, fractions: Sequence[Fraction], day: date) -> Iterator[NewSize]:
    """Whoever is to deliver pays for the part of a share that is rounded away."""
    price = _price_of_odd_shares(action, day) if fractions else Decimal(0)
    # Where the opening leg is still to settle, the same shares go and come back.
    unopened = set(Leg.objects.unfinished().filter(kind=Leg.Kind.OPENING).values_list("trade", flat=True))
    by_trade: dict[Trade, dict[str, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
    for fraction in fractions:
        by_trade[fraction.trade][fraction.side].append(fraction)
    for trade, sides in by_trade.items():
        total = rules.shares_after(trade.shares_now, action.ratio, at_least=max(map(len, sides.values())))
        value = Decimal(0) if trade.pk in unopened else price
        for side, parts in sides.items():
            sign = 1 if (side == Side.BUY) != trade.product_type.has_return_leg else -1
            resized = rules.resize_side([each.quantity for each in parts], total, action.ratio, value)
            for fraction, (quantity, odd, cash) in zip(parts, resized, strict=True):
                arithmetic = working("{:n} × {:$}", rules.as_decimal(sign * odd), value)
                yield NewSize(fraction, quantity, sign * cash, arithmetic)


def _price_of_odd_shares(action: CorporateAction, day: date) -> Decimal:
    if close := previous_closes(day).get(action.instrument_id):
        return close.price
    if action.ratio.denominator == 1:
        return Decimal(0)
    raise no_price(action.instrument, sessions.calendar().add(day, -1))


def _resize_collateral(resizer: Resizer, sizes: Sequence[NewSize]) -> None:
    """A repo's pledge stays equal to its shares. Other collateral is rounded down, as the issuer does."""
    ratio = resizer.ratio
    bought = {
        (each.fraction.trade_id, each.fraction.account_id): each for each in sizes if each.fraction.side == Side.BUY
    }
    pledged_before: Counter[int | None] = Counter()
    pledged_now: Counter[int | None] = Counter()
    for pledge in RepoPledge.objects.filter(trade__in={trade for trade, _account in bought}).select_related("trade"):
        size, before = bought[pledge.trade_id, pledge.account_id], pledge.still_pledged
        is_whole = before == size.fraction.quantity
        after = size.quantity if is_whole else min(size.quantity, rules.shares_after(before, ratio))
        pledged_before[pledge.account_id] += before
        pledged_now[pledge.account_id] += after
        resizer.pledge(pledge, after)
    for holding in HOLDINGS.filter(instrument=resizer.action.instrument_id, quantity__gt=0).order_by("id"):
        account = holding.account_id if holding.purpose == Purpose.REPO else None
        others = rules.shares_after(holding.quantity - pledged_before[account], ratio)
        resizer.holding(holding, others + pledged_now[account])


def contracts_on(share: Instrument, day: date) -> list[Instrument]:
    """The futures and options on it that have not expired before `day`."""
    groups = {code for code, group in groups_in_force(day).items() if group.underlying == share.symbol}
    return [each for each in Instrument.objects.filter(expiry__gte=day) if table_code(each.group) in groups]


def _adjust(resizer: Resizer, contract: Instrument, *, reprices: bool = True) -> None:
    ratio = resizer.ratio
    multiplier = round(contract.size * ratio.numerator / ratio.denominator, 6)
    strike = contract.strike and round(contract.strike * ratio.denominator / ratio.numerator, 6)
    resizer.contract(contract, multiplier, strike, reprices=reprices)


def adjust_missed_contracts(action: CorporateAction, today: date) -> int:
    """For a split that was applied without its contracts. Positions taken since then are already in new shares."""
    adjusted = action.adjustments.filter(kind=Adjustment.Kind.MULTIPLIER).values_list("item", flat=True)
    accepted: QuerySet[Trade] = Trade.objects.filter(status=Trade.Status.ACCEPTED)
    closes = previous_closes(today)
    missed = [
        each
        for each in contracts_on(action.instrument, today)
        if each.pk not in adjusted and accepted.filter(instrument=each, date__lt=action.due_on).exists()
    ]
    for contract in missed:
        if accepted.filter(instrument=contract, date__gte=action.due_on).exists():
            message = _("%(symbol)s has traded since the split, so its terms can no longer be adjusted.")
            raise Refusal("traded_since", message % {"symbol": contract.symbol})
        has_new_close = contract.pk in closes and closes[contract.pk].day >= action.due_on
        _adjust(Resizer(action), contract, reprices=not has_new_close)
    return len(missed)


forward(__name__, {"clearing.corporate.resizing": "ISSUER"})
