"""A member's trades, positions and valued collateral of a day, account by account."""

from django.db.models import Case, CharField, F, Q, When
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from accounts.models import Position
from accounts.positions.models import CASH_DUE
from accounts.products import product_choices
from clearing.trades.models import Fraction, Side, Trade
from core.money import PESO
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from portal.reports.layout import WITH_TOTALS, Column, Layout, Scope, Source, Sql

ACCOUNT, NAME, INSTRUMENT = Column(_("Account")), Column(_("Name")), Column(_("Instrument"))
PRODUCT = Column(_("Product"), labels=dict(product_choices()))
SETTLEMENT_DATE = Column(_("Settlement date"), "date")


def _trades(scope: Scope) -> list[Source]:
    """A trade that was split has a row for each account."""
    accepted = Fraction.objects.open().filter(trade__date=scope.day, trade__status=Trade.Status.ACCEPTED)
    cells = (
        *("account__code", "account__name", "trade__symbol", "trade__trade", "trade__product", "side"),
        *("settlement_date", "quantity"),
        Cast("trade__price", CharField()),  # JSON would read it back as a float
        Case(When(side=Side.BUY, then="amount")),
        Case(When(side=Side.SELL, then="amount")),
    )
    return [Source(accepted, "account__member", cells)]


def _positions(_scope: Scope) -> list[Source]:
    cells = (
        *("account__code", "account__name", "instrument__symbol", "product", "trade_date", "settlement_date"),
        *("bought", "sold", F("bought") - F("sold"), CASH_DUE),
    )
    return [Source(Position.objects.all(), "account__member", cells)]


def _collateral(scope: Scope) -> list[Sql]:
    """Valued as the close's margin valued it. Cash counts at its face, so only securities go through the rule."""
    basis = Basis(scope.day, closing=True)
    whose = Q() if scope.owners is None else Q(member__in=scope.owners)
    securities = holdings.read_holdings(holdings.SECURITIES & whose)
    valued = holdings.value_holdings(basis, securities, holdings.net_sales(basis, securities, {}))
    assets = [basis.assets[each.instrument or 0] for each in securities]
    columns = (
        [each.id for each in securities],
        [valued[each.id].counted for each in securities],
        [str(asset.unit_price) if asset.unit_price else None for asset in assets],
        [str(asset.haircut) for asset in assets],
        [valued[each.id].value for each in securities],
    )
    text = """
        SELECT h.member_id, h.purpose, a.code, coalesce(i.symbol, %s), h.quantity, h.reserved,
               coalesce(v.counted, h.quantity - h.leaving), v.price, v.haircut,
               coalesce(v.value, h.quantity - h.leaving)
        FROM guarantees_holding h
        LEFT JOIN accounts_account a ON a.id = h.account_id
        LEFT JOIN market_instrument i ON i.id = h.instrument_id
        LEFT JOIN unnest(%s::bigint[], %s::bigint[], %s::text[], %s::text[], %s::numeric[])
                  AS v (id, counted, price, haircut, value) ON v.id = h.id
        WHERE h.quantity > 0"""
    return [Sql(text, [PESO, *columns])]


TRADES = Layout(
    (
        ACCOUNT,
        NAME,
        INSTRUMENT,
        Column(_("Trade")),
        PRODUCT,
        Column(_("Side"), labels=dict(Side.choices)),
        SETTLEMENT_DATE,
        Column(_("Quantity"), "number"),
        Column(_("Price"), "price"),
        Column(_("Bought"), "pesos"),
        Column(_("Sold"), "pesos"),
    ),
    _trades,
    has_subtotals=True,
)
POSITIONS = Layout(
    (
        ACCOUNT,
        NAME,
        INSTRUMENT,
        PRODUCT,
        Column(_("Trade date"), "date"),
        SETTLEMENT_DATE,
        *(Column(title, "number") for title in (_("Bought"), _("Sold"), _("Net shares"))),
        Column(_("Net cash"), "pesos"),
    ),
    _positions,
    has_subtotals=True,
)
COLLATERAL = Layout(
    (
        Column(_("Purpose"), labels=dict(Purpose.choices)),
        ACCOUNT,
        Column(_("Asset")),
        Column(_("Quantity"), "number"),
        Column(_("Reserved"), "number"),
        Column(_("Counted"), "number", since=WITH_TOTALS),
        Column(_("Price"), "price", since=WITH_TOTALS),
        Column(_("Haircut"), "percent", since=WITH_TOTALS),
        Column(_("Value"), "pesos", since=WITH_TOTALS),
    ),
    _collateral,
    has_subtotals=True,
)
