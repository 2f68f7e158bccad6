from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.sas.finding import find_holders
from accounts.sas.holder import HOLDER_FIELDS, Holder
from accounts.sas.holders import create_holder, edit_holder
from accounts.sas.opening import require_cleared
from accounts.screening.outcomes import coverage
from accounts.screening.services import confirm_holder
from core import clock
from core.access import Right
from core.web.columns import Badge
from core.web.filters import OneOf
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage, facts_of, refusal_of
from market import sessions

HOLDERS = Holder.objects.select_related("member")


def creation_closed() -> Any:
    return refusal_of(lambda: sessions.require_open(sessions.Session.ACCOUNT_CREATION, clock.now(), "4.7.1.1"))


class HolderFilters(MemberFilterSet):
    search = django_filters.CharFilter(label=_("Name or document"), method="matching")
    screening = OneOf(label=_("Screening"), choices=Holder.Screening.choices)

    def matching(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return find_holders(rows, text)


class HolderTable(tables.Table):
    name = tables.Column(_("Name"), linkify=lambda record: reverse("holder", args=[record.pk]))
    document_type = tables.Column(_("Document type"))
    document_number = tables.Column(_("Document"))
    member = tables.Column(_("Member"), accessor="member__code")
    screening = Badge(_("Screening"))
    statement = tables.LinkColumn(
        "client",
        args=[tables.A("pk")],
        text=_("Positions and statement"),
        verbose_name=_("Statement"),
        orderable=False,
        exclude_from_export=True,
    )


class HolderList(ListPage):
    access = Right.READ_FIRM
    template_name = "sas/holders.html"
    title = _("Holders")
    intro = _("Create the holder first, then its accounts (art. 1.4.1.2).")
    queryset = HOLDERS
    filterset_class = HolderFilters
    table_class = HolderTable
    export_name = "holders"
    links = [("new-holder", _("Create a holder")), ("onboarding", _("Upload a file of clients"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**coverage(), **kwargs)


class NewHolderPage(ActPage):
    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/holder_form.html"
    title = _("Create a holder")
    intro = _("It is screened against the lists as soon as you save it (art. 1.11.1.2).")
    button = _("Save")
    form_class = form_for(Holder, *HOLDER_FIELDS)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(closed=creation_closed(), **coverage(), **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        holder = create_holder(actor=self.actor, member=self.actor.member, values=form.cleaned_data)
        return self.done(_("The holder is saved."), "holder", pk=holder.pk)


class EditHolderPage(ActPage):
    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/holder_form.html"
    queryset = HOLDERS
    title = _("Edit a holder")
    button = _("Save")
    form_class = NewHolderPage.form_class

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(self.get_object(), HOLDER_FIELDS)

    def perform(self, form: Any) -> HttpResponse:
        edit_holder(actor=self.actor, holder=self.get_object(), values=form.cleaned_data)
        return self.done(_("The holder is saved."), "holder", **self.kwargs)


class HolderPage(ActPage):
    access = Right.READ_FIRM
    template_name = "sas/holder.html"
    queryset = HOLDERS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        holder = self.get_object()
        return super().get_context_data(
            holder=holder,
            facts=facts_of(holder, ("member", *HOLDER_FIELDS, "screened_at")),
            accounts=holder.accounts.order_by("code"),
            alerts=holder.alerts.with_names().order_by("id"),
            may_manage=self.actor.may(Right.MANAGE_ACCOUNTS) and self.actor.acts_for(holder.member_id),
            not_cleared=refusal_of(lambda: require_cleared(holder)),
            **coverage(),
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        confirm_holder(actor=self.actor, holder=self.get_object(), approve="approve" in self.request.POST)
        return self.done(_("The decision is recorded."), "holder", **self.kwargs)
