from functools import partial
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.screening import rescreening
from accounts.screening.list_files import LIMITS
from accounts.screening.mandatory import MANDATORY
from accounts.screening.models import Alert, ScreeningRun, WatchList
from accounts.screening.outcomes import coverage
from accounts.screening.services import decide_alert, load_list, retire_list
from core.access import Right
from core.refusals import Refusal
from core.tables.readings import watching
from core.web.columns import Badge, Figure
from core.web.filters import OneOf
from core.web.forms import TableUploadForm, form_for, uploaded_content
from core.web.pages import ActPage, ListPage
from core.web.readings import announce

WatchListForm = form_for(
    WatchList,
    "name",
    "kind",
    file=forms.FileField(
        label=_("File"),
        help_text=_("OFAC's, the UK's or the EU's CSV or XML, the UN's XML, or a table of name and document."),
    ),
    aliases=forms.FileField(label=_("OFAC's aliases (alt.csv)"), required=False),
    comments=forms.FileField(label=_("OFAC's long remarks (sdn_comments.csv)"), required=False),
    covers=forms.MultipleChoiceField(
        label=_("Mandatory lists that your own table holds"),
        choices=list(MANDATORY.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("A published list is known by its content."),
    ),
    hidden_rows=TableUploadForm.base_fields["hidden_rows"],
)


def files_of(values: dict[str, Any]) -> dict[str, bytes]:
    files = [values[name] for name in ("file", "aliases", "comments") if values.get(name)]
    if len({file.name for file in files}) < len(files):
        raise Refusal("invalid", _("Two of the files have the same name."))
    return {file.name: uploaded_content(file, LIMITS) for file in files}


class WatchListPage(ActPage):
    access = Right.OPERATE
    template_name = "screening/lists.html"
    title = _("Restrictive and preventive lists")
    intro = _("A list loaded under an existing name replaces it, and every holder is screened again (art. 1.11.1.2).")
    button = _("Load the list")
    form_class = WatchListForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        lists = WatchList.objects.visible_to(self.actor).order_by("name")
        last_run = ScreeningRun.objects.order_by("id").last()
        return super().get_context_data(
            lists=lists, last_run=last_run, rescreening=rescreening.is_due(), **coverage(), **kwargs
        )

    def perform(self, form: Any) -> HttpResponse:
        values = form.cleaned_data
        terms = {name: values[name] for name in ("name", "kind", "covers")}
        with watching(partial(announce, self.request), values["hidden_rows"]):
            loaded = load_list(actor=self.actor, files=files_of(values), **terms)
        for warning in loaded.warnings():
            messages.warning(self.request, f"{loaded}: {warning}")
        return self.done(_("The list is loaded."), "watch-lists")


class RetireList(ActPage):
    access = Right.OPERATE
    queryset = WatchList.objects.all()
    title = _("Retire a list")
    intro = _("Holders are no longer screened against it, and its matches lapse. A second operator must approve.")
    button = _("Retire the list")

    def perform(self, form: Any) -> HttpResponse:
        retire_list(actor=self.actor, watch_list=self.get_object())
        return self.done(_("Done"), "watch-lists")


class AlertFilters(django_filters.FilterSet):
    status = OneOf(label=_("Status"), choices=Alert.Status.choices)


class AlertTable(tables.Table):
    holder = tables.Column(
        _("Holder or firm"),
        accessor="subject",
        linkify=lambda record: reverse("review", args=[record.pk]),
        order_by="holder__name",
    )
    member = tables.Column(_("Member"), accessor="holder__member__code")
    listed_name = tables.Column(_("Listed name"), attrs={"td": {"class": "wrap"}})
    watch_list = tables.Column(_("List"))
    score = Figure(_("Similarity"))
    raised_at = tables.Column(_("Time"))
    status = Badge(_("Status"))


class ReviewList(ListPage):
    access = Right.OPERATE
    title = _("Screening reviews")
    intro = _("Namesakes are common, so a similar name alone waits here for an operator.")
    queryset = Alert.objects.with_names()
    filterset_class = AlertFilters
    table_class = AlertTable
    export_name = "screening"
    first_view = "status=review"


class ReviewPage(ActPage):
    access = Right.OPERATE
    template_name = "screening/review.html"
    title = _("Screening review")
    queryset = Alert.objects.with_names()
    form_class = form_for(Alert, note=forms.CharField(label=_("Grounds for the decision"), max_length=300))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(alert=self.get_object(), **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        decide_alert(
            actor=self.actor, alert=self.get_object(), same_person="same" in self.request.POST, **form.cleaned_data
        )
        return self.done(_("The decision is recorded."), "reviews")
