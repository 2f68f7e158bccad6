"""The one payment of a contract that trades by rate, computed at the close before its end."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Q, Sum
from django.db.models.functions import Coalesce

from accounts.models import Position
from clearing.charges.models import Charge
from clearing.trades.models import Fraction, Record, Side, Trade
from core.money import round_pesos, share_out
from core.workings import working
from guarantees.basis import Basis
from guarantees.derivatives.rules import MissingPrice
from market.curves.reading import no_fixing, read_fixings
from market.instruments import BY_RATE
from market.models import Instrument
from market.rates.compounding import Fixings, MissingFixing, floating_amount
from market.rates.ois import PERCENT, period_of


def coupons_due(basis: Basis, contract: Instrument, on: date) -> list[Charge]:
    """Unsaved, one for each fraction, less what it has been charged already; so a corrected fixing gives the rest."""
    fractions = Fraction.objects.open().filter(trade__instrument=contract, trade__status=Trade.Status.ACCEPTED)
    sides: dict[tuple[int, str], list[Fraction]] = defaultdict(list)
    for fraction in fractions.select_related("trade", "account").order_by("id"):
        sides[fraction.trade_id, fraction.side].append(fraction)
    charged: Counter[int] = Counter()
    earlier = Charge.objects.filter(computed_on__gte=basis.day, concept=Charge.Concept.COUPON, facts__ois=contract.pk)
    for facts, amount in earlier.values_list("facts", "amount"):
        charged[facts["fraction"]] += amount
    fixings = read_fixings(basis.calendar, basis.day)
    try:
        charges = [each for side in sides.values() for each in _of_side(contract, side, fixings, charged, on)]
    except MissingFixing as missing:
        raise no_fixing(missing.day) from missing
    return [each for each in charges if each.amount]


def _of_side(
    contract: Instrument, fractions: list[Fraction], fixings: Fixings, charged: Counter[int], on: date
) -> Iterator[Charge]:
    """Both legs are rounded for the whole trade, and shared among its fractions, so the two sides are equal."""
    trade, sign = fractions[0].trade, 1 if fractions[0].side == Side.BUY else -1
    assert contract.expiry and trade.price
    period = period_of(trade.date, contract.expiry, fixings.calendar)
    floating = floating_amount(contract.nominal_of(trade.quantity), period, fixings)
    for fraction, share in zip(fractions, share_out(floating, [each.quantity for each in fractions]), strict=True):
        formula = f"{contract} {period.start}–{period.end}: {{:$}} × (({{:r}} − 1) − {{:%}} × {{:n}} / 360)"
        nominal = sign * contract.nominal_of(fraction.quantity)
        terms: list[int | Decimal] = [nominal, fixings.growth(*period), trade.price / PERCENT, period.days]
        if already := charged[fraction.pk]:
            formula, terms = formula + " − ({:$})", [*terms, already]
        yield Charge(
            computed_on=on,
            member_id=fraction.account.member_id,
            account_id=fraction.account_id,
            concept=Charge.Concept.COUPON,
            amount=sign * (share - fraction.amount) - already,
            facts=working(formula, *terms) | {"ois": contract.pk, "fraction": fraction.pk, "path": trade.path},
        )


def correct_coupons(basis: Basis, on: date) -> None:
    """Of the contracts that ended at that close, with the fixings as they now stand."""
    for contract in basis.derivatives.contracts.values():
        if not (contract.is_by_rate and contract.last_day(basis.calendar) == basis.day):
            continue
        if Record.objects.filter(type=Record.Type.EXPIRY, trade__instrument=contract).exists():
            Charge.objects.bulk_create(coupons_due(basis, contract, on), batch_size=5_000)


class Expected(NamedTuple):
    clearing_member: int
    day: date
    amount: int


def expected_coupons(clearers: Collection[int], today: date, until: date) -> Iterator[Expected]:
    """Of the contracts that end by `until`, at their closes and the last fixing."""
    ending = Instrument.objects.filter(BY_RATE, expiry__range=(today, until))
    cleared = Q(account__member__clearing_member__in=clearers) | Q(account__member__in=clearers)
    held = Position.objects.filter(cleared, instrument__in=ending).values_list(
        Coalesce("account__member__clearing_member", "account__member"), "instrument", "trade_date"
    )
    sums = list(held.annotate(net=Sum(F("bought") - F("sold")), cost=Sum(F("buy_amount") - F("sell_amount"))))
    if not sums:
        return
    basis = Basis(today)
    for clearer, pk, traded, net, cost in sums:
        try:
            floating = round_pesos(basis.terms.derivatives.floating(pk, {traded: net}))
        except MissingPrice:  # its margin is already an incident
            continue
        yield Expected(clearer, basis.calendar.add(basis.instruments[pk].last_day(basis.calendar), 1), floating - cost)
