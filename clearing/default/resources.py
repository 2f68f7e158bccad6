"""What a defaulter holds and owes, and what it is worth at a close-out's prices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Member, Position
from accounts.sas.models import HOUSE_KINDS
from clearing.arrears.models import Debt
from clearing.charges.models import Charge
from clearing.default.dividends import pending_in
from core import bounds, clock
from core.refusals import Refusal
from guarantees.collateral.holdings import HOLDINGS, structure_of
from guarantees.collateral.models import Holding, Purpose
from market import sessions
from market.bonds import values
from market.instruments import latest_closes
from market.models import Instrument

Prices = Mapping[str, Decimal]


def accounts_of(member: Member) -> QuerySet[Account]:
    return Account.objects.filter(structure_of(member.pk))


def unpaid_charges(member: Member) -> QuerySet[Charge]:
    """What daily settlements have not collected or paid, without the guarantees that they would have topped up."""
    not_yet_due = structure_of(member.pk) & Q(settlement=None)
    overdue = Q(settlement__member=member, settlement__paid_at=None)  # also of a member that has moved away since
    charges = Charge.objects.filter(not_yet_due | overdue, is_paid_apart=False)
    return charges.exclude(concept__endswith="_guarantee")


def last_prices(member: Member) -> dict[str, Decimal | None]:
    """Every instrument that a close-out must price, with its last close."""
    retained = [each[0] for debt in Debt.objects.filter(member=member, paid_at=None) for each in debt.retained]
    return closes_for(accounts_of(member), Holding.objects.filter(structure_of(member.pk)), retained)


def closes_for(
    accounts: QuerySet[Account], holdings: QuerySet[Holding], more: Iterable[str] = ()
) -> dict[str, Decimal | None]:
    held = Position.objects.filter(account__in=accounts).values("instrument")
    pledged = holdings.filter(quantity__gt=0).values("instrument")
    named = [*more, *(each.symbol for each in pending_in(accounts) if each.shares)]
    closes = latest_closes(clock.today())
    instruments = Instrument.objects.filter(Q(pk__in=held) | Q(pk__in=pledged) | Q(symbol__in=named))
    return {each.symbol: closes[each.pk].price if each.pk in closes else None for each in instruments}


def check_priced(symbols: Iterable[str], prices: Prices) -> None:
    if missing := sorted(set(symbols) - set(prices)):
        raise Refusal("no_price", _("%(symbol)s has no closing price.") % {"symbol": ", ".join(missing)})
    for symbol, price in prices.items():
        if message := bounds.objection(price, bounds.PRICE, allow_zero=True):
            raise Refusal("invalid", f"{symbol}: {message}")


class Closes(dict[str, Decimal]):
    """The last closes, by symbol. Asking for one that is missing is refused."""

    def __init__(self) -> None:
        closes = latest_closes(clock.today())
        symbols = Instrument.objects.filter(pk__in=closes).values_list("pk", "symbol")
        super().__init__({symbol: closes[pk].price for pk, symbol in symbols})

    def __missing__(self, symbol: str) -> Decimal:
        raise Refusal("no_price", _("%(symbol)s has no closing price.") % {"symbol": symbol})


def with_closes(prices: Prices) -> Prices:
    """Other members' contributions are sold at the close-out's price, or else at the last close."""
    return defaultdict(Decimal, Closes() | dict(prices))


def unit_value(instrument: Instrument | None, prices: Prices) -> Decimal:
    """A bond's price is clean, and its value dirty."""
    if instrument is None:
        return Decimal(1)
    if instrument.bond is None:
        return values.unit_value(instrument, prices[instrument.symbol], date.min)
    now, calendar = clock.now(), sessions.calendar()
    day = calendar.on_or_after(now.date())
    # A close passes tomorrow's coupon on, so only from then is it out of the price.
    has_closed = now >= clock.at(day, sessions.windows(day)[sessions.Session.CLOSE].opens)
    accrued_to = calendar.add(day, 1) if has_closed else day
    return values.unit_value(instrument, prices[instrument.symbol], now.date(), accrued_to)


def worth(holdings: Iterable[Holding], prices: Prices) -> int:
    return sum(int((each.quantity - each.leaving) * unit_value(each.instrument, prices)) for each in holdings)


def own_resources(member: Member, layer: int) -> QuerySet[Holding]:
    """A member's own holdings of the kinds in layers 1 to 3, cash first."""
    house_accounts = Q(purpose=Purpose.POSITION, account__kind__in=HOUSE_KINDS)
    which = (
        house_accounts,
        Q(purpose__in=[Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY]),
        Q(purpose=Purpose.DEFAULT_FUND),
    )
    return HOLDINGS.filter(which[layer - 1], member=member, quantity__gt=0).order_by("-instrument", "id")


def client_resources(account: int) -> QuerySet[Holding]:
    return HOLDINGS.filter(account=account, purpose=Purpose.POSITION, quantity__gt=0).order_by("-instrument", "id")
