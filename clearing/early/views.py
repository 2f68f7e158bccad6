from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from clearing.early.effects import effects_for
from clearing.early.models import EarlySettlement
from clearing.early.services import (
    check_can_settle_early,
    decide_early_settlement,
    plan_early_settlement,
    request_early_settlement,
)
from clearing.trades.models import Trade, of_members
from clearing.trades.product import PRODUCTS, codes_where
from clearing.trades.views import TradeTable
from core import clock, formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Badge, Pesos
from core.web.filters import CodeFilter, DayFilter, OneOf
from core.web.forms import DateInput
from core.web.pages import ActPage, ListPage, refusal_of
from core.web.reviewed import ReviewedActPage


def changes_of(request: EarlySettlement) -> list[tuple[Text, Any]]:
    trade = request.trade
    facts: list[tuple[Text, Any]] = [
        (_("Previous date"), request.old_date.isoformat()),
        (_("New settlement date"), request.new_date.isoformat()),
        (_("Previous amount"), formats.pesos(request.old_amount)),
        (_("New amount"), formats.pesos(request.new_amount)),
    ]
    if request.reprices and trade.product_type.early:
        days = f"{(request.new_date - trade.date).days} / {(request.old_date - trade.date).days}"
        initial, old = formats.pesos(trade.amount), formats.pesos(request.old_amount)
        formula = trade.product_type.early.formula.format(initial=initial, final=old, days=days)
        facts.append((_("Re-pricing by days (assumed formula)"), formula))
    return facts


def effects_in_words(user: User, request: EarlySettlement) -> list[str]:
    return [f"{each.account}: {each.text} {each.warning}".strip() for each in effects_for(user, request)]


class EarlyFilters(django_filters.FilterSet):
    trade = django_filters.CharFilter("trade__trade", label=_("Trade"))
    status = OneOf(label=_("Status"), choices=EarlySettlement.Status.choices)


class EarlyTable(tables.Table):
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda record: record.path)
    status = Badge(_("Status"))
    product = tables.Column(_("Product"), accessor="trade__product")
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    old_date = tables.Column(_("Previous date"))
    new_date = tables.Column(_("New settlement date"))
    old_amount = Pesos(_("Previous amount"))
    new_amount = Pesos(_("New amount"))


class EarlyList(ListPage):
    access = Right.READ_BOOKS
    title = _("Early settlement")
    intro = _("Requests to settle a trade before its date, made by either side (arts. 4.4.4.1–3).")
    empty_text = _("No request to show.")
    links = [("choose-early", _("Ask for early settlement"))]
    queryset = EarlySettlement.objects.select_related("trade")
    filterset_class = EarlyFilters
    table_class = EarlyTable
    export_name = "early-settlements"
    current_by = ("requested_at", "decided_at", "new_date")
    still_open = Q(status=EarlySettlement.Status.PENDING)
    refreshes = True


class CandidateTable(TradeTable):
    trade = tables.Column(_("Trade"), linkify=lambda record: reverse("settle-early", args=[record.trade]))

    class Meta(TradeTable.Meta):
        exclude = ("status",)


class CandidateFilters(django_filters.FilterSet):
    trade = django_filters.CharFilter(label=_("Trade"))
    product = OneOf(
        label=_("Product"), choices=lambda: [(code, each.label) for code, each in PRODUCTS.items() if each.early]
    )
    symbol = CodeFilter(label=_("Instrument"))
    settlement_date = DayFilter(label=_("Settlement date"))


class ChooseEarlyPage(ListPage):
    access = Right.MAINTAIN
    title = _("Ask for early settlement")
    intro = _("Choose one of your trades that settle after today.")
    queryset = Trade.objects.filter(status=Trade.Status.ACCEPTED)
    filterset_class = CandidateFilters
    table_class = CandidateTable

    def rows(self) -> QuerySet:
        own = of_members([self.actor.firm_code])
        products = codes_where(lambda product: product.early)
        trades: Any = self.visible().filter(own, product__in=products, settlement_date__gt=clock.today())
        return trades.with_fractions(self.actor)


class EarlyForm(forms.Form):
    new_date = forms.DateField(label=_("New settlement date"), widget=DateInput, input_formats=["%Y-%m-%d"])
    reprices = forms.BooleanField(label=_("Re-price for the shorter term"), required=False)


class AskEarlyPage(ReviewedActPage):
    access = Right.MAINTAIN
    template_name = "early/ask.html"
    title = _("Settle early")
    queryset = Trade.objects.all()

    def get_form(self, form_class: Any = None) -> EarlyForm:
        form = EarlyForm(self.get_form_kwargs().get("data"), initial={"new_date": clock.today()})
        terms = self.get_object().product_type.early
        if not (terms and terms.formula):
            del form.fields["reprices"]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade = self.get_object()
        closed = refusal_of(lambda: check_can_settle_early(trade, clock.now()))
        return super().get_context_data(trade=trade, closed=closed, **kwargs)

    def _terms(self, form: EarlyForm) -> dict[str, Any]:
        return {"actor": self.actor, "trade": self.get_object(), "reprices": False, **form.cleaned_data}

    def effect(self, form: EarlyForm) -> list[tuple[Text, Any]]:
        request, automatic = plan_early_settlement(**self._terms(form))
        approval = (_("Approval"), _("Automatic") if automatic else _("By the counterparty"))
        effects = [(_("Who pays and who delivers"), text) for text in effects_in_words(self.actor, request)]
        return [*changes_of(request), approval, *effects]

    def confirm(self, form: EarlyForm) -> HttpResponse:
        return self.done(_("The request is recorded."), request_early_settlement(**self._terms(form)).path)


class EarlyPage(ActPage):
    access = Right.READ_BOOKS
    template_name = "early/request.html"
    title = _("Early settlement")
    queryset = EarlySettlement.objects.select_related("trade")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item = self.get_object()
        may_act = item.status == item.Status.PENDING and self.actor.may(Right.MAINTAIN)
        return super().get_context_data(
            item=item,
            trade=item.trade,
            facts=[(_("Asked for by"), item.trade.role_on(item.side)), *changes_of(item)],
            effects=effects_in_words(self.actor, item),
            may_decide=may_act and self.actor.firm_code == item.counterparty,
            may_withdraw=may_act and self.actor.firm_code == item.requester,
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        item = self.get_object()
        decide_early_settlement(actor=self.actor, request=item, approve="approve" in self.request.POST)
        return self.done(_("Your answer is recorded."), item.path)
