from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from clearing.default import porting
from clearing.default.auctions.models import Auction
from clearing.default.close_out import close_out
from clearing.default.models import Default
from clearing.default.plan import plan_close_out, sound_clearers
from clearing.default.recoveries import record_recovery, still_owed, who_is_repaid
from clearing.default.report import recoveries_for, report_for
from clearing.default.resources import accounts_of, last_prices
from clearing.trades.portfolios import SEGMENTS
from core import formats
from core.access import Right
from core.actors import require
from core.printing.documents import document_response
from core.refusals import Refusal
from core.web.forms import NumberField, form_for
from core.web.pages import ActPage, ListPage, UserView
from core.web.reviewed import ReviewedActPage

DEFAULTS = Default.objects.select_related("member")
CLEARERS = Member.objects.filter(clearing_member=None).exclude(status=Member.Status.WITHDRAWN)


def account_named(name: str, field: str) -> Account:
    member, _slash, code = name.strip().upper().partition("/")
    if account := Account.objects.filter(member__code=member, code=code).first():
        return account
    raise Refusal("invalid_account", _("Write an existing account as MEMBER/ACCOUNT."), field=field)


def accounts_named(by_field: Mapping[str, str]) -> dict[str, Account]:
    return {field: account_named(name, field) for field, name in by_field.items()}


def price_fields(closes: Mapping[str, Decimal | None]) -> dict[str, forms.Field]:
    return {
        f"price:{symbol}": NumberField(
            label=symbol,
            decimals=6,
            below=10**10,
            allow_zero=True,
            initial="" if close is None else formats.number(close, 2),
        )
        for symbol, close in closes.items()
    }


def typed_under(form: forms.Form, prefix: str) -> dict[str, Any]:
    given = form.cleaned_data.items()
    return {name.removeprefix(prefix): value for name, value in given if name.startswith(prefix) and value is not None}


def story_of(user: User, default: Default) -> dict[str, Any]:
    return {
        "default": default,
        "report": report_for(user, default.report),
        "recoveries": recoveries_for(user, default),
        "still_owed": sum(each.amount for each in still_owed(default)),
    }


def default_pdf(user: User, default: Default) -> HttpResponse:
    name = f"default-{default.member.code}"
    return document_response(user, name, "reports/default.html", story_of(user, default))


class DefaultTable(tables.Table):
    member = tables.Column(_("Member"), linkify=lambda record: record.path)
    declared_at = tables.Column(_("Declared"))
    closed_at = tables.Column(_("Closed out"))

    def render_closed_at(self, record: Default, value: Any) -> str:
        return f"{formats.moment(value)} · {_('Withdrawn')}" if record.is_withdrawn else formats.moment(value)


class DefaultList(ListPage):
    access = Right.READ_FIRM
    template_name = "default/list.html"
    title = _("Defaults")
    empty_text = _("No member has been declared in default.")
    links = [("declare-default", _("Declare a default"))]
    queryset = DEFAULTS
    table_class = DefaultTable

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(clearers=CLEARERS.all(), **kwargs)


class DeclarePage(ActPage):
    access = Right.OPERATE
    title = button = _("Declare a default")
    intro = _("A second operator must approve. The member, and those it clears for, can then no longer trade.")
    form_class = form_for(Default, "member", "reason", member=forms.ModelChoiceField(CLEARERS, label=_("Member")))

    def perform(self, form: Any) -> HttpResponse:
        return self.done(_("Done"), porting.declare_default(actor=self.actor, **form.cleaned_data).path)


class PortForm(forms.Form):
    account = forms.CharField(label=_("Client's account"), max_length=16, help_text=_("As in M01/T0101."))
    target = forms.CharField(label=_("The same client's account at another member"), max_length=16)


class DefaultPage(ActPage):
    access = Right.READ_FIRM
    template_name = "default/default.html"
    title = _("Default")
    queryset = DEFAULTS
    form_class = PortForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        default = self.get_object()
        cleared = default.member.cleared_members.exclude(status=Member.Status.WITHDRAWN)
        delays = porting.delays_of(default.member).count()
        kwargs["auctions"] = Auction.objects.visible_to(self.actor).filter(default=default).order_by("id")
        kwargs["segments"] = [SEGMENTS[code] for code in default.member.segments]
        return super().get_context_data(**story_of(self.actor, default), cleared=cleared, delays=delays, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        if "delays" in request.POST:
            porting.end_delays(actor=self.actor, default=self.get_object())
        return super().post(request, *args, **kwargs)

    def perform(self, form: PortForm) -> HttpResponse:
        accounts = accounts_named(form.cleaned_data)
        porting.port_account(actor=self.actor, default=(default := self.get_object()), **accounts)
        return self.done(_("Done"), default.path)


class DefaultPdf(UserView):
    access = Right.READ_FIRM
    queryset = DEFAULTS.exclude(closed_at=None)

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return default_pdf(self.actor, self.get_object())


class WithdrawPage(ActPage):
    access = Right.OPERATE
    template_name = "membership/act.html"
    title = _("Withdraw a default")
    intro = _("For one declared by mistake. Accounts already ported, and delays settled in cash, stay so.")
    button = _("Ask for approval")
    queryset = DEFAULTS
    form_class = form_for(Default, "reason")

    def perform(self, form: Any) -> HttpResponse:
        porting.withdraw_default(actor=self.actor, default=(default := self.get_object()), **form.cleaned_data)
        return self.done(_("Done"), default.path)


class RecoveryForm(forms.Form):
    amount = NumberField(label=_("Amount"))
    reference = forms.CharField(label=_("Reference"), max_length=80, help_text=_("The document that supports it."))
    recovered_by = forms.ModelChoiceField(
        CLEARERS,
        label=_("Recovered by"),
        required=False,
        empty_label=_("The clearing house, which has the cash"),
        help_text=_("A member hands it over in the next daily settlement."),
    )


class RecoveryPage(ReviewedActPage):
    access = Right.OPERATE
    template_name = "default/reviewed.html"
    title = _("Record a recovery")
    intro = _("It goes back to those who bore the loss, in the order of art. 1.7.2.10. A second operator must approve.")
    queryset = DEFAULTS
    form_class = RecoveryForm

    def effect(self, form: forms.Form) -> Any:
        return who_is_repaid(self.get_object(), **form.cleaned_data)

    def confirm(self, form: forms.Form) -> HttpResponse:
        record_recovery(actor=self.actor, default=(default := self.get_object()), **form.cleaned_data)
        return self.done(_("Done"), default.path)


class DrillPage(ReviewedActPage):
    access = Right.OPERATE
    template_name = "default/close_out.html"
    title = _("Default drill")
    intro = _("What closing this member out at these prices would lose, and who would bear it. Nothing changes.")

    def member(self) -> Member:
        return get_object_or_404(CLEARERS, code=self.kwargs["member"])

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        form.fields |= price_fields(last_prices(self.member()))
        for code in sound_clearers(self.member()).values_list("code", flat=True):
            form.fields[f"voluntary:{code}"] = NumberField(label=code, required=False)
        return form

    def terms(self, form: forms.Form) -> dict[str, Any]:
        return {"prices": typed_under(form, "price:"), "voluntary": typed_under(form, "voluntary:")}

    def effect(self, form: forms.Form) -> Any:
        return report_for(self.actor, plan_close_out(self.member(), **self.terms(form)))

    def confirm(self, form: forms.Form) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form, effect=self.effect(form)))


class CloseOutPage(DrillPage):
    title = _("Close out a defaulter")
    intro = _("Another member takes over the remaining positions at these prices. A second operator must approve.")
    queryset = DEFAULTS

    def member(self) -> Member:
        return self.get_object().member

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        others = sound_clearers(self.member())
        is_needed = porting.holding_positions(accounts_of(self.member())).exists()
        form.fields["taker"] = forms.ModelChoiceField(others, label=_("Taken over by"), required=is_needed)
        for code in self.member().segments[1:]:
            form.fields[f"taker:{code}"] = forms.ModelChoiceField(
                others.filter(segments__contains=[code]),
                label=_("In “%(segment)s”, taken over by") % {"segment": SEGMENTS[code].label},
                required=False,
                empty_label=_("The same member"),
            )
        return form

    def confirm(self, form: forms.Form) -> HttpResponse:
        default, takers = self.get_object(), typed_under(form, "taker:")
        close_out(
            actor=self.actor, default=default, taker=form.cleaned_data["taker"], takers=takers, **self.terms(form)
        )
        return self.done(_("Done"), default.path)
