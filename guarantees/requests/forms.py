"""The forms of the Gestión Garantías module."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core import clock, formats
from core.access import Right
from core.refusals import Refusal, Text
from core.web.forms import NumberField
from core.web.reviewed import ReviewedActPage, request_key
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral.holdings import HOLDINGS, Held, net_sales
from guarantees.collateral.models import CollateralRequest, Holding, Purpose
from guarantees.collateral.rules import Pledge, value_pledges
from guarantees.requests import services
from guarantees.requests.excess import excess_of
from guarantees.segments import book_kinds
from market.models import Instrument

MOST_SUGGESTIONS = 2_000
ASSETS = Instrument.objects.filter(kind__in=[Instrument.Kind.SHARE, Instrument.Kind.TES], is_eligible=True)
QUANTITY_HELP = _("Pesos, shares, or a bond's face value.")


def asset_field(label: Text, assets: QuerySet = ASSETS) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(assets, label=label, to_field_name="symbol", required=False, empty_label=_("Cash"))


def account_named(member: Any, code: str) -> Account | None:
    account = member.accounts.filter(code=code.upper()).first()
    if code and account is None:
        raise Refusal("invalid_account", _("Name an open account of the member."), "1.6.5.3", field="account")
    return account


def deposit_effect(holding: Holding, quantity: int) -> list[tuple[Text, Any]]:
    basis = Basis(clock.today())
    place = (holding.member_id, None, holding.purpose, holding.account_id, holding.instrument_id)
    is_barred = bool(net_sales(basis, [Held(0, *place, quantity, reserved=0, leaving=0)], {}).barred)
    pledge = Pledge(holding.purpose, holding.instrument_id, quantity, net_sale=quantity, is_barred=is_barred)
    [(_counted, value)] = value_pledges([pledge], basis.assets)
    effect: list[tuple[Text, Any]] = [
        (_("Deposit"), holding.in_words(quantity)),
        (_("Value after haircut, before any cap"), formats.pesos(value)),
        (_("To be executed"), formats.moment(services.due_time(CollateralRequest.Kind.DEPOSIT, holding, clock.now()))),
    ]
    if is_barred and holding.account:
        effect.append((_("Note"), book_kinds()[holding.account.book].terms_for_shares))
    return effect


class DepositForm(forms.Form):
    purpose = forms.ChoiceField(label=_("Purpose"), choices=Purpose.choices[:-2])
    account = forms.CharField(
        label=_("Account"),
        max_length=5,
        required=False,
        widget=forms.TextInput({"list": "accounts", "autocomplete": "off"}),
    )
    instrument = asset_field(_("Asset"))
    quantity = NumberField(label=_("Quantity"), help_text=QUANTITY_HELP)
    key = request_key()


class ClientDepositForm(DepositForm):
    purpose = forms.ChoiceField(choices=[(Purpose.CLIENT, "")], initial=Purpose.CLIENT, widget=forms.HiddenInput)
    instrument = forms.ModelChoiceField(
        ASSETS.filter(kind=Instrument.Kind.SHARE), label=_("Share"), to_field_name="symbol"
    )


class DepositPage(ReviewedActPage):
    access = Right.SIGN
    template_name = "guarantees/deposit.html"
    title = _("Notification of a collateral deposit")
    intro = _("It counts as soon as the depository or the payment system confirms it (art. 1.6.5.3).")
    form_class: Any = DepositForm
    for_clients = False

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in ("purpose", "quantity") if name in self.request.GET}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        accounts = self.actor.member.accounts.filter(omnibus__isnull=not self.for_clients).exclude(status="closed")
        return super().get_context_data(accounts=accounts.order_by("code")[:MOST_SUGGESTIONS], **kwargs)

    def _place(self, form: Any) -> dict[str, Any]:
        member, values = self.actor.member, form.cleaned_data
        account = account_named(member, values["account"])
        return {"member": member, "purpose": values["purpose"], "account": account, "instrument": values["instrument"]}

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        return deposit_effect(services.holding_for(**self._place(form)), form.cleaned_data["quantity"])

    def confirm(self, form: Any) -> HttpResponse:
        values = form.cleaned_data
        request = services.notify_deposit(
            actor=self.actor, quantity=values["quantity"], key=values["key"], **self._place(form)
        )
        return self.done(_("The request is submitted."), request.path)


class ClientDepositPage(DepositPage):
    title = _("Deposit of an OSA client's collateral")
    form_class = ClientDepositForm
    for_clients = True


class ReleaseForm(forms.Form):
    quantity = NumberField(label=_("Quantity to release"), help_text=QUANTITY_HELP)
    substitute_quantity = NumberField(label=_("To substitute it: quantity to deposit first"), required=False)
    instrument = asset_field(_("Asset to deposit first"))
    key = request_key()


class ReleasePage(ReviewedActPage):
    """The holding is chosen in the address, so that its excess shows before anything is typed."""

    access = Right.SIGN
    template_name = "guarantees/release.html"
    title = _("Request for a collateral release")
    intro = _("The amount is reserved now, and checked again when it is executed (art. 1.6.5.6).")
    form_class = ReleaseForm

    def own_holdings(self) -> QuerySet[Holding]:
        return HOLDINGS.filter(member=self.actor.member).order_by("purpose", "account__code", "id")

    @cached_property
    def holding(self) -> Holding | None:
        chosen = self.request.GET.get("holding", "")
        return self.own_holdings().filter(pk=int(chosen) if chosen.isdecimal() else 0).first()

    def _basis(self) -> Basis:
        exposures.refresh_if_free()
        return Basis(clock.today())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if holding := self.holding:
            excess = excess_of(self._basis(), holding)
            kwargs |= {
                "excess": excess,
                "releasable": holding.in_words(excess.quantity),
                "held": holding.in_words(holding.quantity),
            }
        choices = self.own_holdings().filter(quantity__gt=F("leaving"))[:MOST_SUGGESTIONS]
        return super().get_context_data(holding=self.holding, choices=choices, **kwargs)

    def _terms(self, form: Any) -> dict[str, Any]:
        values = form.cleaned_data
        if self.holding is None:
            raise Refusal("invalid", _("Choose the collateral to release."))
        if values["instrument"] and not values["substitute_quantity"]:
            raise Refusal("invalid", _("A value is required."), field="substitute_quantity")
        substitute = {"instrument": values["instrument"], "quantity": values["substitute_quantity"]}
        return {
            "holding": self.holding,
            "quantity": values["quantity"],
            "substitute": substitute if substitute["quantity"] else None,
        }

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        terms = self._terms(form)
        holding, quantity = terms["holding"], terms["quantity"]
        target = services.check_release(self._basis(), **terms)
        when = formats.moment(services.due_time(CollateralRequest.Kind.RELEASE, holding, clock.now()))
        return [
            *([(_("Deposit"), target.in_words(terms["substitute"]["quantity"]))] if target else []),
            (_("Release"), holding.in_words(quantity)),
            (_("Left posted"), holding.in_words(holding.quantity - holding.reserved - holding.leaving - quantity)),
            (
                _("To be executed"),
                _("After the clearing member approves") if holding.member.clearing_member_id else when,
            ),
        ]

    def confirm(self, form: Any) -> HttpResponse:
        request = services.request_release(actor=self.actor, key=form.cleaned_data["key"], **self._terms(form))
        return self.done(_("The request is submitted."), request.path)
