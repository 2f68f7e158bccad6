from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from accounts.models import Agent, Holder, User
from clearing.packages import board
from clearing.packages.administrators import known_codes
from clearing.packages.contents import candidates
from clearing.packages.models import NotAdmitted, Package
from clearing.packages.rules import STEPS
from clearing.packages.services import MOST_ITEMS, act_on_package, create_package, settle_without_agent
from clearing.trades.views import trade_url
from core.access import Right
from core.refusals import Forbidden, Refusal
from core.web.bulk import Tick, act_on_each, ticked
from core.web.columns import Figure, Pesos, badge
from core.web.pages import ActPage, ListPage
from market import sessions


class StepForm(forms.Form):
    """What the steps of a member, or those of an agent, may need."""

    agent = forms.ModelChoiceField(
        Agent.objects.filter(status=Agent.Status.ACTIVE).order_by("code"), label=_("Agent"), required=False
    )
    fund_administrator = forms.CharField(label=_("Fund administrator's code"), max_length=20, required=False)
    is_new_administrator = forms.BooleanField(label=_("The administrator's code has changed"), required=False)
    is_last_resort = forms.BooleanField(label=_("Retake as a last resort: the agent cannot settle"), required=False)
    cause = forms.CharField(label=_("Cause, to return or exclude"), max_length=300, required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: field for name, field in self.fields.items() if (name == "cause") == bool(user.agent)}


def _chosen_action(request: HttpRequest, user: User) -> str:
    if not (offered := board.actions_of(user)):
        raise Forbidden
    if (action := request.POST.get("action", "")) not in offered:
        raise Refusal("invalid", _("Choose an action."))
    return action


def _take_step(user: User, package: Package, action: str, form: StepForm, items: Sequence[int] = ()) -> Package:
    board.check_step_is_clear(action, has_items=bool(items), has_cause=bool(form.cleaned_data.get("cause")))
    return act_on_package(actor=user, package=package, action=action, item_ids=items, **form.cleaned_data)


class PackageTable(tables.Table):
    chosen = Tick()
    id = tables.Column(_("Package"), linkify=lambda record: record.path)
    state = tables.Column(_("Status"))
    member = tables.Column(_("Member"), accessor="member__code")
    agent = tables.Column(_("Agent"), accessor="agent__code")
    product = tables.Column(_("Product"))
    reference = tables.Column(_("Reference"))
    due = tables.Column(_("Settlement date"))
    trades = Figure(_("Trades"))
    bought = Pesos(_("Amount bought"))
    sold = Pesos(_("Amount sold"))

    def render_state(self, record: Package) -> str:
        return badge(record.tone, record.get_state_display())

    def value_state(self, record: Package) -> str:
        return record.state


class PackageBoard(ListPage):
    access = Right.READ_PACKAGES
    template_name = "packages/board.html"
    title = _("Packages")
    intro = _("Only the member and its agent see a package (art. 4.4.6.3).")
    links = [("new-package", _("Create a package"))]
    filterset_class = board.PackageFilters
    table_class = PackageTable
    export_name = "packages"
    current_by = ("created_at", "events__at", "items__trade__settlement_date")
    still_open = board.STILL_OPEN
    refreshes = True

    def rows(self) -> QuerySet:
        return board.packages_for(self.actor)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        actions = [each for each in board.actions_of(self.actor) if each != "exclude"]
        form = StepForm(user=self.actor)
        return super().get_context_data(form=form, actions=actions, countdowns=board.countdowns(), **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        action, form = _chosen_action(request, self.actor), StepForm(request.POST, user=self.actor)
        chosen = Package.objects.visible_to(self.actor).filter(pk__in=ticked(request)).order_by("id")
        if not form.is_valid():
            messages.error(request, " ".join(str(error) for errors in form.errors.values() for error in errors))
        elif not chosen:
            messages.error(request, _("Select at least one row."))
        elif count := act_on_each(request, chosen, lambda each: _take_step(self.actor, each, action, form)):
            text = ngettext("Done for %(count)s package.", "Done for %(count)s packages.", count)
            messages.success(request, text % {"count": count})
        return redirect(request.get_full_path())


class PackagePage(ActPage):
    access = Right.READ_PACKAGES
    template_name = "packages/package.html"
    form_class = StepForm

    def visible(self) -> QuerySet:
        return board.packages_for(self.actor)

    def get_form_kwargs(self) -> dict[str, Any]:
        package = self.get_object()
        marked = package.items.values_list("account__custodian", flat=True).first()
        known = known_codes(package.member_id, Holder.objects.filter(accounts__in=package.items.values("account")))
        administrator = package.fund_administrator or min(known, default="")
        initial = {"agent": package.agent_id or marked, "fund_administrator": administrator}
        return super().get_form_kwargs() | {"user": self.actor, "initial": initial}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        package, calendar = self.get_object(), sessions.calendar()
        items = board.items_seen_by(self.actor, package)
        return super().get_context_data(
            package=package,
            items=[(each, calendar.on_or_after(each.trade.settlement_date or each.trade.date)) for each in items],
            ticked=set(ticked(self.request, MOST_ITEMS)),
            flows=board.taken_on_by_admitting(package),
            events=board.events_seen_by(self.actor, package),
            actions=[(each, package.state in STEPS[each].states) for each in board.actions_of(self.actor)],
            countdowns=board.countdowns(),
            **kwargs,
        )

    def perform(self, form: StepForm) -> HttpResponse:
        action, items = _chosen_action(self.request, self.actor), ticked(self.request, MOST_ITEMS)
        package = _take_step(self.actor, self.get_object(), action, form, items)
        return self.done(
            _("The package is now in state %(state)s.") % {"state": package.get_state_display()}, package.path
        )


class FractionTable(tables.Table):
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda value: trade_url(value))
    product = tables.Column(_("Product"), accessor="trade__product")
    side = tables.Column(_("Side"))
    account = tables.Column(_("Account"), accessor="account__code")
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    quantity = Figure(_("Quantity"))
    amount = Pesos(_("Amount"))


class CandidateTable(FractionTable):
    chosen = Tick()
    settlement_date = tables.Column(_("Settlement date"))
    agent = tables.Column(_("Agent"), accessor="marked_agent__code")
    reference = tables.Column(_("Reference"))

    class Meta:
        sequence = ("chosen", "...")
        order_by = ("settlement_date", "trade")


class NewPackagePage(ListPage):
    access = Right.PACKAGE
    template_name = "packages/new.html"
    title = _("Create a package")
    intro = _("Trades in own and ISA accounts that are in no package and have not begun to settle (art. 4.4.6.2).")
    filterset_class = board.CandidateFilters
    table_class = CandidateTable

    def rows(self) -> QuerySet:
        if not self.actor.member:
            raise Forbidden
        return candidates(self.actor.member).select_related("trade", "account", "marked_agent")

    def post(self, request: HttpRequest) -> HttpResponse:
        reference = "".join(filter(str.isalnum, request.POST.get("by_reference", "")))[:10]
        try:
            if "without_agent" not in request.POST:
                return redirect(
                    create_package(actor=self.actor, fraction_ids=ticked(request), reference=reference).path
                )
            settle_without_agent(actor=self.actor, fraction_ids=ticked(request))
            messages.success(request, _("Those trades will settle under your firm."))
        except Forbidden:
            raise
        except Refusal as refusal:
            messages.warning(request, str(refusal))
        return redirect(request.get_full_path())


class NotAdmittedTable(FractionTable):
    business_date = tables.Column(_("Business date"))
    member = tables.Column(_("Member"), accessor="account__member__code")
    agent = tables.Column(_("Agent"), accessor="agent__code")
    holder = tables.Column(_("Holder"), accessor="account__holder__name")
    outcome = tables.Column(_("Outcome"), order_by="was_rejected")

    class Meta:
        sequence = ("business_date", "member", "agent", "...")
        order_by = ("-business_date",)


class NotAdmittedList(ListPage):
    access = Right.READ_BOOKS
    title = _("Not admitted by an agent")
    intro = _("The report for the authorities: trades that no agent had admitted at the cut-off (arts. 4.4.6.6–8).")
    queryset = NotAdmitted.objects.select_related("trade", "agent", "account__member", "account__holder")
    filterset_class = board.NotAdmittedFilters
    table_class = NotAdmittedTable
    export_name = "not-admitted"
    opens_on_today = "business_date"
