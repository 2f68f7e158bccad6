from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from accounts.members.filters import MemberFilterSet
from accounts.models import Account, Member
from accounts.users.models import require_for
from clearing.allocation.accounts import find_account, own_members, suggested_accounts
from clearing.allocation.holding import held_side
from clearing.allocation.services import (
    MAX_FRACTIONS,
    Part,
    allocate,
    allocate_rest,
    book_of,
    check_allocatable,
    daily_code_of,
    plan_allocation,
)
from clearing.trades.models import Fraction, Side, Trade
from clearing.trades.views import trade_url
from core import clock, formats
from core.access import Right
from core.approvals.services import AwaitingApproval
from core.moved import forward
from core.refusals import Refusal
from core.web.bulk import Tick, act_on_each, ticked
from core.web.columns import Figure, Pesos
from core.web.filters import CodeFilter, DayFilter, OneOf
from core.web.forms import NumberField
from core.web.pages import ListPage, Page, refusal_of

SPARE_ROWS = 3


class WaitingFilters(MemberFilterSet):
    member_field = "account__member__code"
    settlement_date = DayFilter(label=_("Settlement date"))
    symbol = CodeFilter("trade__symbol", label=_("Instrument"))
    side = OneOf(label=_("Side"), choices=Side.choices)


class WaitingTable(tables.Table):
    chosen = Tick()
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda value: trade_url(value))
    member = tables.Column(_("Member"), accessor="account__member__code")
    trade_date = tables.Column(_("Trade date"), accessor="trade__date")
    settlement_date = tables.Column(_("Settlement date"))
    side = tables.Column(_("Side"))
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    quantity = Figure(_("Quantity"))
    price = Figure(_("Price"), accessor="trade__price", write=formats.price)
    amount = Pesos(_("Amount"))

    class Meta:
        order_by = ("settlement_date", "trade")


class WaitingList(ListPage):
    access = Right.ALLOCATE
    template_name = "allocation/waiting.html"
    title = _("Trades to allocate")
    intro = _(
        "These wait in the daily account. What is left goes to the residual account, which has a fee: shares at their"
        " netting, and derivatives at the end of their own day."
    )
    links = [("allocation-lines", _("Paste or upload"))]
    empty_text = _("Nothing is waiting in the daily account.")
    filterset_class = WaitingFilters
    table_class = WaitingTable
    export_name = "unallocated"

    def rows(self) -> QuerySet:
        return Fraction.objects.unallocated(own_members(self.actor)).select_related("trade", "account__member")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(accounts=suggested_accounts(self.actor.member_id), **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        typed = request.POST.get("account", "").strip()[:100]
        chosen = list(self.rows().filter(pk__in=ticked(request)).order_by("id"))
        if chosen and "each" in request.POST:
            return redirect(f"{reverse('allocation-bulk')}?{urlencode([('row', each.pk) for each in chosen])}")
        if not chosen or not typed:
            both = _("Select trades that are still waiting, and name an account.")
            messages.error(request, _("Select at least one row.") if "each" in request.POST else both)
            return self.get(request)
        codes: set[str] = set()
        if count := act_on_each(request, chosen, lambda each: codes.add(self._allocate(each, typed).code)):
            text = ngettext(
                "%(count)s trade allocated to %(account)s.", "%(count)s trades allocated to %(account)s.", count
            )
            messages.success(request, text % {"count": count, "account": ", ".join(sorted(codes))})
        return redirect(request.get_full_path()) if count == len(chosen) else self.get(request)

    def _allocate(self, fraction: Fraction, typed: str) -> Account:
        account = find_account(self.actor, fraction.account.member_id, fraction.account.book, typed)
        allocate_rest(actor=self.actor, fraction=fraction, account=account.code)
        return account


class PartForm(forms.Form):
    account = forms.CharField(
        label=_("Account"),
        max_length=5,
        required=False,
        widget=forms.TextInput({"list": "accounts", "autocomplete": "off"}),
    )
    quantity = NumberField(label=_("Quantity"), required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["account"]) != bool(self.cleaned_data["quantity"]):
            raise forms.ValidationError(_("Give both an account and a quantity, or neither."))


PartFormSet = forms.formset_factory(
    PartForm, extra=SPARE_ROWS, max_num=MAX_FRACTIONS, validate_max=True, absolute_max=600
)


class AllocatePage(Page):
    """Shows the pesos of each fraction first, and saves only what was shown."""

    access = Right.ALLOCATE
    template_name = "allocation/allocate.html"

    def subject(self) -> tuple[Trade, str, Member]:
        trades = Trade.objects.visible_to(self.actor).with_fractions(self.actor)
        trade = get_object_or_404(trades, trade=self.kwargs["trade"])
        side = self.kwargs["side"]
        member = held_side(self.actor, trade, side).member if side in trade.sides_seen_by(self.actor) else None
        if member is None:
            raise Http404
        require_for(self.actor, Right.ALLOCATE, member.pk)
        return trade, side, member

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade, side, member = self.subject()
        if "formset" not in kwargs:
            held = held_side(self.actor, trade, side, member)
            final = [Part(*each) for each in held.by_account.items() if each[0] != daily_code_of(trade)]
            kwargs["formset"] = PartFormSet(initial=[row._asdict() for row in final] or [{"quantity": held.quantity}])
        closed = refusal_of(lambda: check_allocatable(trade, clock.now()))
        return {
            "trade": trade,
            "side": Side(side),
            "accounts": suggested_accounts(member.pk, book_of(trade)),
            "closed": closed,
            **kwargs,
        }

    def post(self, request: HttpRequest, **_kwargs: str) -> HttpResponse:
        trade, side, _member = self.subject()
        formset = PartFormSet(request.POST)
        if not formset.is_valid():
            return self.render_to_response(self.get_context_data(formset=formset))
        parts = [Part(**row) for row in formset.cleaned_data if row.get("account")]
        again = PartFormSet(initial=[part._asdict() for part in parts])
        try:
            if request.POST.get("confirm") == repr(parts):
                reference = "".join(filter(str.isalnum, request.POST.get("reference", "")))[:3]
                allocate(actor=self.actor, trade=trade, side=side, parts=parts, reference=reference)
                messages.success(request, _("The allocation is saved."))
                return redirect("trade", trade=trade.trade)
            plan = plan_allocation(actor=self.actor, trade=trade, side=side, parts=parts)
        except AwaitingApproval:
            raise
        except Refusal as refusal:
            return self.render_to_response(self.get_context_data(formset=again, refusal=refusal))
        return self.render_to_response(self.get_context_data(formset=again, plan=plan, shown=repr(parts)))


forward(__name__, {"clearing.allocation.accounts": "MOST_SUGGESTIONS"})
