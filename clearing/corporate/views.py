"""Dividends and splits, on pages."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from clearing.corporate import files
from clearing.corporate.checks import Rate
from clearing.corporate.models import ActionFile, Adjustment, Claim, CorporateAction
from clearing.corporate.report import action_certificate, report_of
from clearing.corporate.services import announce, withdraw
from core.access import Right
from core.actors import require
from core.moved import forward
from core.refusals import Refusal
from core.tables.readings import Reading
from core.web.columns import Figure, Pesos
from core.web.forms import DateInput, NumberField, TableUploadForm, form_for, stated_style, uploaded_content
from core.web.pages import PAGE_SIZE, ActPage, ListPage, UserView, download

ACTIONS = CorporateAction.objects.select_related("instrument", "withdrawal")
CLAIMS = Claim.objects.select_related("action__instrument", "account__member")


class ClaimTable(tables.Table):
    day = tables.Column(_("Date"), accessor="action__due_on")
    symbol = tables.Column(
        _("Instrument"), accessor="action__instrument__symbol", linkify=lambda record: record.action.path
    )
    account = tables.Column(_("Account"))
    arithmetic = tables.Column(_("How it adds up"), orderable=False)
    shares = Figure(_("Shares"))
    cash = Pesos(_("Cash"))


class ClaimList(ListPage):
    access = Right.READ_BOOKS
    template_name = "delays/dividends.html"
    title = _("Dividends and splits")
    intro = _(
        "Dividends passed on for late deliveries, loans and repos, positive when received (arts. 4.4.3.24, 4.4.3.25)."
    )
    links = [
        ("announce-dividend", _("Announce a dividend or split")),
        ("import-dividends", _("Import dividends and splits")),
    ]
    queryset = CLAIMS
    table_class = ClaimTable
    export_name = "dividends"
    current_by = ("action__due_on",)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(actions=ACTIONS.order_by("-due_on", "-id")[:PAGE_SIZE], **kwargs)


class RateField(NumberField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(decimals=6, **kwargs)
        self.column = Rate("", required=False)


class AnnouncePage(ActPage):
    access = Right.OPERATE
    title = button = _("Announce a dividend or split")
    intro = _("A second operator approves it. It is paid or applied on the morning of its date.")
    form_class = form_for(
        CorporateAction,
        *("instrument", "kind", "rate", "old_shares", "ex_date", "due_on", "is_confirmed"),
        rate=RateField(label=_("Rate"), help_text=_("Pesos or shares for each share; of a split, the new shares.")),
        ex_date=forms.DateField(label=_("First day without the right"), widget=DateInput),
        due_on=forms.DateField(label=_("Paid or applied on"), widget=DateInput),
    )

    def perform(self, form: Any) -> HttpResponse:
        announce(actor=self.actor, action=CorporateAction(**form.cleaned_data))
        return self.done(_("Done"), "dividends")


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)


class ActionPage(ActPage):
    access = Right.READ_BOOKS
    template_name = "corporate/action.html"
    queryset = ACTIONS
    form_class = WithdrawalForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if kind := request.GET.get("export"):
            return self._export(kind)
        return super().get(request, *args, **kwargs)

    def _export(self, kind: str) -> HttpResponseBase:
        rows = Adjustment.objects.visible_to(self.actor).filter(action=self.get_object()).order_by("id")
        fields = ("kind", "name", "account__member__code", "account__code", "before", "after", "cash", "is_reversal")
        header = ("kind", "name", "member", "account", "before", "after", "cash", "is_reversal")
        return download("adjustments", kind, header, rows.values_list(*fields).iterator())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**report_of(self.actor, self.get_object()), **kwargs)

    def perform(self, form: WithdrawalForm) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        withdraw(actor=self.actor, action=(action := self.get_object()), **form.cleaned_data)
        return self.done(_("Done"), action.path)


class ActionPdf(UserView):
    access = Right.READ_BOOKS
    queryset = ACTIONS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return action_certificate(self.actor, self.get_object())


class ImportPage(ActPage):
    access = Right.OPERATE
    template_name = "corporate/upload.html"
    title = _("Import dividends and splits")
    intro = _("You see a preview first. A second operator then approves the whole file.")
    button = _("Preview")
    form_class = TableUploadForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=files.LIMITS, **kwargs)

    def perform(self, form: TableUploadForm) -> HttpResponse:
        return redirect("dividends-preview", pk=preview_upload(self.actor, form.cleaned_data).pk)


def preview_upload(actor: Any, given: dict[str, Any]) -> ActionFile:
    content = uploaded_content(given["file"], files.LIMITS)
    return files.preview_file(actor=actor, name=given["file"].name, content=content, stated=stated_style(given))


class PreviewPage(ActPage):
    access = Right.OPERATE
    template_name = "corporate/preview.html"
    title = _("Import dividends and splits")

    def visible(self) -> QuerySet:
        return ActionFile.objects.all()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        file = self.get_object()
        try:
            kwargs["rows"] = files.preview_of(file)
        except Refusal as refusal:  # the market has changed since it was uploaded
            kwargs["refusal"] = refusal
        return super().get_context_data(file=file, reading=Reading(**file.reading), **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        ticked = [int(row) for row in self.request.POST.getlist("confirmed_rows") if row.isdecimal() and len(row) < 9]
        files.import_file(actor=self.actor, file=self.get_object(), confirmed_rows=ticked)
        return self.done(_("The file is imported."), "dividends")


forward(__name__, {"clearing.corporate.api": "ClaimSerializer ClaimApi CorporateActionSerializer CorporateActionApi"})
