from collections.abc import Iterable

import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.trades.filters import TradeFilters
from clearing.trades.models import Side, Trade
from clearing.trades.parts import parts_of
from core import formats
from core.access import Right
from core.moved import forward
from core.web.columns import Figure, Pesos, badge
from core.web.pages import ListPage

MOST_ACCOUNTS_IN_A_CELL = 2


def trade_url(trade: object) -> str:
    return reverse("trade", args=[str(trade)])


class TradeTable(tables.Table):
    trade = tables.Column(_("Trade"), linkify=lambda record: trade_url(record))
    status = tables.Column(_("Status"))
    date = tables.Column(_("Trade date"), order_by=("date", "id"))
    time = tables.Column(_("Time"), visible=False)
    product = tables.Column(_("Product"))
    symbol = tables.Column(_("Instrument"))
    buyer = tables.Column(_("Buyer"), orderable=False)
    seller = tables.Column(_("Seller"), orderable=False)
    quantity = Figure(_("Quantity"))
    price = Figure(_("Price"), write=formats.price)
    amount = Pesos(_("Amount"))
    settlement_date = tables.Column(_("Settlement date"))
    return_amount = Pesos(_("Final amount or premium"), visible=False)
    reason = tables.Column(_("Reason"), visible=False, orderable=False)

    class Meta:
        order_by = ("-date",)

    def _party(self, trade: Trade, side: Side, most: int | None) -> str:
        if side not in trade.sides_seen_by(self.request.user):
            return str(_("Clearing house"))
        own = [fraction.account for fraction in trade.open_fractions if fraction.side == side]
        codes = [account.code for account in own]
        rest = f" +{len(codes) - most}" if most and len(codes) > most else ""
        return " ".join([own[0].member.code if own else trade.member_on(side), *codes[:most]]) + rest

    def render_buyer(self, record: Trade) -> str:
        return self._party(record, Side.BUY, MOST_ACCOUNTS_IN_A_CELL)

    def render_seller(self, record: Trade) -> str:
        return self._party(record, Side.SELL, MOST_ACCOUNTS_IN_A_CELL)

    def value_buyer(self, record: Trade) -> str:
        return self._party(record, Side.BUY, None)

    def value_seller(self, record: Trade) -> str:
        return self._party(record, Side.SELL, None)

    def render_status(self, record: Trade) -> str:
        return badge(*record.progress)

    def value_status(self, record: Trade) -> str:
        return str(record.progress[1])


class TradeList(ListPage):
    access = Right.READ
    title = _("Trades")
    queryset = Trade.objects.all()
    filterset_class = TradeFilters
    table_class = TradeTable
    export_name = "trades"
    opens_on_today = "date"
    still_open = Q(status=Trade.Status.WAITING)

    def rows(self) -> QuerySet:
        return Trade.objects.visible_to(self.actor).with_fractions(self.actor)

    def exported(self, record: Trade) -> Iterable[Trade]:
        return parts_of(record)


forward(__name__, {"clearing.annulment.views": "AnnulmentForm AnnulPage", "clearing.blotter.views": "TradePage"})
