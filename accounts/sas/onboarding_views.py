from collections import Counter
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.sas.holder import Holder
from accounts.sas.holder_views import creation_closed
from accounts.sas.models import Onboarding
from accounts.sas.onboarding import confirm_onboarding, preview_onboarding
from accounts.sas.onboarding_columns import LIMITS, columns
from accounts.sas.onboarding_template import template_in_words
from accounts.screening.outcomes import coverage
from core.access import Right
from core.tables.readings import Reading
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, UserView, download

ROWS_SHOWN = 200
OUTCOMES = {
    "opened": _("New account"),
    "existed": _("The account already exists"),
    "held": _("No account until the holder is cleared; then upload the file again"),
    "none": _("Holder only"),
}


class FileForm(forms.Form):
    file = TableUploadForm.base_fields["file"]
    hidden_rows = TableUploadForm.base_fields["hidden_rows"]


class OnboardingUpload(ActPage):
    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/onboarding_upload.html"
    title = _("Upload a file of clients")
    intro = _("One row per holder and account. You see a preview first, and nothing is saved until you confirm it.")
    button = _("Preview")
    form_class = FileForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(columns=columns(), limits=LIMITS, closed=creation_closed(), **kwargs)

    def perform(self, form: FileForm) -> HttpResponse:
        file = form.cleaned_data["file"]
        content = uploaded_content(file, LIMITS)
        preview = preview_onboarding(
            actor=self.actor,
            member=self.actor.member,
            name=file.name,
            content=content,
            stated=stated_style(form.cleaned_data),
        )
        return redirect("onboarding-preview", pk=preview.pk)


class OnboardingTemplate(UserView):
    access = Right.MANAGE_ACCOUNTS

    def get(self, request: HttpRequest) -> HttpResponseBase:
        header, rows = template_in_words()
        return download(gettext("clients-template"), request.GET.get("export"), header, rows)


class OnboardingPreview(ActPage):
    access = Right.MANAGE_ACCOUNTS
    template_name = "sas/onboarding.html"
    title = _("Upload a file of clients")
    button = _("Confirm")

    def visible(self) -> QuerySet:
        return Onboarding.objects.filter(member=self.actor.member)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if kind := request.GET.get("export"):
            onboarding, header = self.get_object(), ("row", "document", "name", "screening", "account", "outcome")
            rows = onboarding.results or onboarding.preview
            return download("clients", kind, header, ([row[name] for name in header] for row in rows))
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        onboarding = self.get_object()
        rows = onboarding.results or onboarding.preview
        return super().get_context_data(
            onboarding=onboarding,
            reading=Reading.of(onboarding.reading),
            **coverage(),
            rows=sorted(rows, key=lambda row: row["outcome"] != "held")[:ROWS_SHOWN],
            more=len(rows) > ROWS_SHOWN,
            new_holders=len({row["holder"] for row in rows if row["is_new"]}),
            counts=Counter(row["outcome"] for row in rows),
            outcomes=list(OUTCOMES.items()),
            screenings=Holder.Screening.choices,
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        confirm_onboarding(actor=self.actor, onboarding=self.get_object())
        return self.done(_("The file is imported."), "onboarding-preview", **self.kwargs)
