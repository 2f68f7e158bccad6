"""What closing a member out at given prices would lose, and who would bear it. It changes nothing."""

from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Member, Position
from accounts.sas.models import HOUSE_KINDS
from clearing.arrears.models import Debt
from clearing.charges.models import Charge
from clearing.default import rules
from clearing.trades.product import PRODUCTS
from core import clock
from core.money import round_pesos
from core.refusals import Refusal
from guarantees.collateral.holdings import HOLDINGS, structure_of
from guarantees.collateral.models import Holding, Purpose
from guarantees.models import PaidToDate
from market.instruments import latest_closes
from market.models import Instrument
from market.parameters import Parameters

HOUSE = ""  # in a layer, the clearing house
Prices = Mapping[str, Decimal]


def accounts_of(member: Member) -> QuerySet[Account]:
    return Account.objects.filter(structure_of(member.pk))


def unpaid_charges(member: Member) -> QuerySet[Charge]:
    """What daily settlements have not collected or paid, without the guarantees that they would have topped up."""
    charges = Charge.objects.filter(structure_of(member.pk), settlement__paid_at=None, is_paid_apart=False)
    return charges.exclude(concept__endswith="_guarantee")


def last_prices(member: Member) -> dict[str, Decimal | None]:
    """Every instrument that a close-out must price, with its last close."""
    retained = [each[0] for debt in Debt.objects.filter(member=member, paid_at=None) for each in debt.retained]
    held = Position.objects.filter(account__in=accounts_of(member)).values("instrument")
    pledged = Holding.objects.filter(structure_of(member.pk), quantity__gt=0).values("instrument")
    closes = latest_closes(clock.today())
    instruments = Instrument.objects.filter(Q(pk__in=held) | Q(pk__in=pledged) | Q(symbol__in=retained))
    return {each.symbol: closes[each.pk].price if each.pk in closes else None for each in instruments}


def unit_value(instrument: Instrument | None, prices: Prices) -> Decimal:
    if instrument is None:
        return Decimal(1)
    return prices[instrument.symbol] / (100 if instrument.kind == Instrument.Kind.TES else 1)


def worth(holdings: Iterable[Holding], prices: Prices) -> int:
    return sum(int((each.quantity - each.leaving) * unit_value(each.instrument, prices)) for each in holdings)


def own_resources(member: Member, layer: int) -> QuerySet[Holding]:
    """The defaulter's holdings in layers 1 to 3, cash first."""
    house_accounts = Q(purpose=Purpose.POSITION, account__kind__in=HOUSE_KINDS)
    which = (
        house_accounts,
        Q(purpose__in=[Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY]),
        Q(purpose=Purpose.DEFAULT_FUND),
    )
    return HOLDINGS.filter(which[layer - 1], member=member, quantity__gt=0).order_by("-instrument", "id")


def client_resources(account: int) -> QuerySet[Holding]:
    return HOLDINGS.filter(account=account, purpose=Purpose.POSITION, quantity__gt=0).order_by("-instrument", "id")


def _account_losses(member: Member, prices: Prices) -> list[dict[str, Any]]:
    """The taker of a position is paid what it is under water. A repo's pledged shares go with it."""
    accounts = {each.pk: each for each in accounts_of(member).select_related("member")}
    gains: Counter[int] = Counter()
    for position in Position.objects.filter(account__in=accounts).select_related("instrument"):
        cash = (position.sell_amount - position.buy_amount) * PRODUCTS[position.product].seller_cash_sign
        value = (position.bought - position.sold) * position.instrument.size * prices[position.instrument.symbol] + cash
        gains[accounts[position.account_id].omnibus_id or position.account_id] += round_pesos(value)
    for paid in PaidToDate.objects.filter(account__in=accounts):
        gains[paid.account_id] -= paid.amount
    for holding in HOLDINGS.filter(account__in=accounts, purpose=Purpose.REPO, quantity__gt=0):
        gains[holding.account_id or 0] += worth([holding], prices)
    rows = []
    for pk, gain in sorted(gains.items()):
        is_own = accounts[pk].member == member and accounts[pk].kind in HOUSE_KINDS
        covered = 0 if is_own else min(max(0, -gain), worth(client_resources(pk), prices))
        rows.append({"id": pk, "account": str(accounts[pk]), "is_own": is_own, "loss": -gain, "covered": covered})
    return rows


def plan_close_out(member: Member, prices: Prices, voluntary: Mapping[str, int] | None = None) -> dict[str, Any]:
    if missing := sorted(set(last_prices(member)) - set(prices)):
        raise Refusal("no_price", _("%(symbol)s has no closing price.") % {"symbol": ", ".join(missing)})
    parameters, accounts = Parameters(clock.today()), _account_losses(member, prices)
    debts = list(Debt.objects.filter(member=member, paid_at=None))
    retained = sum(int(quantity * prices[symbol]) for debt in debts for symbol, _owner, quantity in debt.retained)
    unpaid = sum(debt.amount for debt in debts) - unpaid_charges(member).aggregate(sum=Sum("amount", default=0))["sum"]
    # A client's gain is the client's, and never lessens the loss (art. 4.6.2.2(3)).
    on_positions = sum(row["loss"] if row["is_own"] else max(0, row["loss"] - row["covered"]) for row in accounts)
    others = Member.objects.filter(clearing_member=None, status=Member.Status.ACTIVE).exclude(pk=member.pk)
    fund = {each.code: worth(own_resources(each, 3).filter(instrument=None), prices) for each in others}
    loss = on_positions + unpaid - retained
    borne, uncovered = rules.waterfall(
        loss,
        [
            *((layer, {member.code: worth(own_resources(member, layer), prices)}) for layer in (1, 2, 3)),
            (4, {HOUSE: int(parameters["house_dedicated"])}),
            (5, fund),
            (6, {code: int(amount * parameters["fund_replenishment"]) for code, amount in fund.items()}),
            (7, fund),
            (8, voluntary or {}),
            (9, {HOUSE: int(parameters["general_fund"])}),
            (10, {HOUSE: int(parameters["house_equity"])}),
        ],
    )
    return {
        "member": member.code,
        "prices": {symbol: str(price) for symbol, price in prices.items()},
        "accounts": accounts,
        "on_positions": on_positions,
        "unpaid": unpaid,
        "retained": retained,
        "loss": loss,
        "borne": [each._asdict() for each in borne],
        "uncovered": uncovered,
    }
