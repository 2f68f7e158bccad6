from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.agents.grants import GRANTABLE_KINDS, agents_granted, set_grant
from accounts.members.filters import MemberFilterSet
from accounts.models import Account, Agent, Holder
from accounts.sas.account_forms import account_form
from accounts.sas.finding import find_accounts
from accounts.sas.holder_views import creation_closed
from accounts.sas.life_cycle import EDITABLE_FIELDS, edit_account, set_account_status
from accounts.sas.models import OPENING_FIELDS, SETTLEMENT_FIELDS
from accounts.sas.opening import open_account
from accounts.segments import is_standard
from core import clock
from core.access import Right
from core.web.columns import Badge
from core.web.filters import OneOf
from core.web.pages import ActPage, ListPage, facts_of

ACCOUNTS = Account.objects.select_related("member", "omnibus", "custodian", "payment_agent", "cash_account")


class AccountFilters(MemberFilterSet):
    search = django_filters.CharFilter(label=_("Code or name"), method="matching")
    kind = OneOf(label=_("Kind"), choices=Account.Kind.choices)
    book = OneOf(label=_("Segment"), choices=Account.Book.choices)
    status = OneOf(label=_("Status"), choices=Account.Status.choices)

    def matching(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return find_accounts(rows, text)


class AccountTable(tables.Table):
    member = tables.Column(_("Member"), accessor="member__code")
    code = tables.Column(_("Account"), linkify=lambda record: reverse("account", args=[record.pk]))
    name = tables.Column(_("Name"))
    kind = tables.Column(_("Kind"))
    book = tables.Column(_("Segment"))
    omnibus = tables.Column(_("Omnibus"), accessor="omnibus__code")
    status = Badge(_("Status"))

    class Meta:
        order_by = ("member", "code")


class AccountList(ListPage):
    access = Right.READ_BOOKS
    title = _("Accounts")
    queryset = ACCOUNTS
    filterset_class = AccountFilters
    table_class = AccountTable
    export_name = "accounts"
    links = [("new-account", _("Create an omnibus or own account"))]


class NewAccountPage(ActPage):
    """“Crear cuenta”, for the holder in the address or else for the member itself."""

    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/account_form.html"
    queryset = Holder.objects.all()
    title = _("Create an account")
    button = _("Create the account")

    @cached_property
    def holder(self) -> Holder | None:
        return self.get_object() if self.kwargs else None

    def get_form_class(self) -> Any:
        names = [name for name in OPENING_FIELDS if name != "is_unknown_foreign"]
        names.insert(names.index("payment_agent") + 1, "agents_may_view")
        return account_form(self.actor.member, self.holder, names)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(subject=self.holder or self.actor.member, closed=creation_closed(), **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        values = form.cleaned_data
        values["is_unknown_foreign"] = not self.holder and values["kind"] == Account.Kind.OSA_CLIENT
        agents_may_view = values.pop("agents_may_view")
        account = open_account(
            actor=self.actor,
            member=self.actor.member,
            holder=self.holder,
            values=values,
            agents_may_view=agents_may_view,
        )
        return self.done(_("The account %(code)s is created.") % {"code": account.code}, "account", pk=account.pk)


class EditAccountPage(ActPage):
    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/account_form.html"
    queryset = ACCOUNTS
    title = _("Edit an account")
    button = _("Save")

    def get_form_class(self) -> Any:
        account = self.get_object()
        names = EDITABLE_FIELDS if account.book == Account.Book.DERIVATIVES else SETTLEMENT_FIELDS
        return account_form(account.member, account.holder, names)

    def get_initial(self) -> dict[str, Any]:
        account = self.get_object()
        return {name: getattr(value := getattr(account, name), "code", value) for name in EDITABLE_FIELDS}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(subject=self.get_object().title, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        edit_account(actor=self.actor, account=self.get_object(), values=form.cleaned_data)
        return self.done(_("The account is saved."), "account", **self.kwargs)


class AccountActionForm(forms.Form):
    status = forms.ChoiceField(choices=Account.Status.choices, required=False)
    grant = forms.ModelChoiceField(Agent.objects.all(), to_field_name="code", required=False)
    revoke = forms.ModelChoiceField(Agent.objects.all(), to_field_name="code", required=False)


class AccountPage(ActPage):
    access = Right.READ_BOOKS
    template_name = "sas/account.html"
    queryset = ACCOUNTS
    form_class = AccountActionForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account = self.get_object()
        granted = list(agents_granted(account))
        admits_agents = account.kind in GRANTABLE_KINDS and not self.actor.agent
        return super().get_context_data(
            account=account,
            facts=facts_of(account, ("member", "holder", *OPENING_FIELDS)),
            starts_later=account.active_from > clock.today(),
            agents=[(agent, agent in granted) for agent in Agent.objects.exclude(status="withdrawn") if admits_agents],
            is_standard=is_standard(account.code),
            may_manage=self.actor.may(Right.MANAGE_ACCOUNTS) and self.actor.acts_for(account.member_id),
            **kwargs,
        )

    def perform(self, form: AccountActionForm) -> HttpResponse:
        account, asked = self.get_object(), form.cleaned_data
        if asked["status"]:
            set_account_status(actor=self.actor, account=account, status=asked["status"])
        elif agent := asked["grant"] or asked["revoke"]:
            set_grant(actor=self.actor, account=account, agent=agent, is_active=bool(asked["grant"]))
        else:
            return redirect("account", **self.kwargs)
        return self.done(_("The account is saved."), "account", **self.kwargs)
