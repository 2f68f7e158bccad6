from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from clearing.allocation.services import check_allocatable
from clearing.early.services import check_can_settle_early
from clearing.netting.models import instructions_of
from clearing.trades.annulment import annul_trade, check_annullable
from clearing.trades.filters import TradeFilters
from clearing.trades.models import Side, Trade, reason_article
from core import clock, formats
from core.access import Right
from core.web.columns import Figure, Pesos, badge
from core.web.pages import ActPage, ListPage, Page, refusal_of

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

    def rows(self) -> QuerySet:
        return Trade.objects.visible_to(self.actor).with_fractions(self.actor)


class TradePage(Page):
    access = Right.READ
    template_name = "trades/trade.html"

    def visible(self) -> QuerySet:
        return Trade.objects.visible_to(self.actor).with_fractions(self.actor)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade, now = self.get_object(), clock.now()
        sides = trade.sides_seen_by(self.actor)
        records = trade.records.filter(Q(side__in=sides) | Q(side="")).order_by("id")
        history = list(trade.fractions.visible_to(self.actor).select_related("account").order_by("id"))
        if self.actor.agent:
            records = records.filter(pk__in=[fraction.opened_by_id for fraction in history])
        instructions = instructions_of(trade.open_fractions).visible_to(self.actor).with_names().order_by("id")
        return {
            "trade": trade,
            "exact_amount": 0 if trade.product == "derivative" else trade.quantity * (trade.price or 0),
            "legs": trade.legs.order_by("id"),
            "may_maintain": self.actor.may(Right.MAINTAIN) and self.actor.firm_code in (trade.buyer, trade.seller),
            "early_closed": refusal_of(lambda: check_can_settle_early(trade, now)),
            "article": reason_article(trade.reason, trade.product),
            "sides": [self._side(trade, side) for side in sides],
            "first_fractions": [fraction for fraction in history if fraction.opened_by_id is None],
            "records": [(record, [each for each in history if each.opened_by_id == record.pk]) for record in records],
            "instructions": instructions if self.actor.may(Right.READ_BOOKS) else [],
            "allocation_closed": refusal_of(lambda: check_allocatable(trade, now)),
            "annulment_closed": refusal_of(lambda: check_annullable(trade, now)),
        }

    def _side(self, trade: Trade, side: Side) -> dict[str, Any]:
        member = Member.objects.filter(code=trade.member_on(side)).first()
        if held := [each.account.member for each in trade.open_fractions if each.side == side]:
            member = member if member in held else held[0]
        return {
            "side": side,
            "role": trade.role_on(side),
            "member": member or trade.member_on(side),
            "reported": trade.buyer_account if side == Side.BUY else trade.seller_account,
            "fractions": [fraction for fraction in trade.open_fractions if fraction.side == side],
            "may_allocate": member
            and self.actor.may(Right.ALLOCATE)
            and self.actor.acts_for(member.pk)
            and member.code == trade.member_on(side),
        }


class AnnulmentForm(forms.Form):
    note = forms.CharField(label=_("Reason for the annulment"), max_length=300)


class AnnulPage(ActPage):
    access = Right.SEND_TRADES
    template_name = "trades/annul.html"
    queryset = Trade.objects.all()
    title = _("Annul a trade")
    button = _("Annul the trade")
    form_class = AnnulmentForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(trade=self.get_object(), **kwargs)

    def perform(self, form: AnnulmentForm) -> HttpResponse:
        annul_trade(actor=self.actor, trade=self.get_object(), **form.cleaned_data)
        return self.done(_("The trade is annulled."), "trade", **self.kwargs)
