from collections import Counter
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from clearing.matching import files
from clearing.matching.comparison import compare
from clearing.matching.models import ClientInstruction, InstructionFile
from clearing.matching.services import admit_matched
from clearing.packages import board
from clearing.packages.models import Package
from core.access import Right, Whoever
from core.tables.readings import Reading
from core.web.bulk import Tick, answer_each
from core.web.columns import Figure, Pesos
from core.web.filters import CodeFilter, DayFilter
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, ListPage, UserView, download

AGENTS_READING = Whoever(lambda user: bool(user.agent_id) and user.may(Right.READ_PACKAGES))
AGENTS_ACTING = Whoever(lambda user: bool(user.agent_id) and user.may(Right.PACKAGE))
ROWS_SHOWN = 200
CHANGES = {"changed": _("Replaces an earlier one"), "new": _("New instruction"), "same": _("Already loaded")}


class AdmissionForm(forms.Form):
    version = forms.CharField(max_length=40, required=False)


class MatchingPage(ActPage):
    access = AGENTS_READING
    template_name = "matching/matching.html"
    title = _("Match instructions")
    intro = _("The trades of the packages that wait for you, against what your clients have instructed.")
    form_class = AdmissionForm

    def _package(self) -> Package | None:
        number = self.request.GET.get("package", "")
        pk = int(number) if number.isdecimal() and len(number) < 19 else 0
        return get_object_or_404(Package.objects.visible_to(self.actor), pk=pk) if number else None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        package = self._package()
        comparison = compare(self.actor.agent, package)
        return super().get_context_data(
            comparison=comparison,
            only=package,
            flows=comparison.takes_on,
            unanswered=comparison.unanswered[:ROWS_SHOWN],
            may_act=self.actor.may(Right.PACKAGE),
            countdowns=board.countdowns(),
            **kwargs,
        )

    def perform(self, form: AdmissionForm) -> HttpResponse:
        done = admit_matched(actor=self.actor, agent=self.actor.agent, package=self._package(), **form.cleaned_data)
        return self.done(_("Trades admitted: %(admitted)s. Excluded: %(excluded)s.") % done._asdict(), "matching")


class UploadPage(ActPage):
    access = AGENTS_ACTING
    template_name = "matching/upload.html"
    title = _("Upload instructions")
    intro = _(
        "One row for each instruction of a client. You see a preview first, and nothing counts until you confirm."
    )
    button = _("Preview")
    form_class = TableUploadForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=files.LIMITS, **kwargs)

    def perform(self, form: TableUploadForm) -> HttpResponse:
        upload, stated = form.cleaned_data["file"], stated_style(form.cleaned_data)
        content = uploaded_content(upload, files.LIMITS)
        return redirect(files.preview_file(actor=self.actor, name=upload.name, content=content, stated=stated).path)


class TemplateDownload(UserView):
    access = AGENTS_ACTING

    def get(self, request: HttpRequest) -> HttpResponseBase:
        return download("instructions-template", request.GET.get("export"), *files.template())


class PreviewPage(ActPage):
    access = AGENTS_ACTING
    template_name = "matching/preview.html"
    title = _("Upload instructions")
    queryset = InstructionFile.objects.select_related("agent")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        file = self.get_object()
        changes = files.changes_of(file)
        counts = Counter(change for _instruction, change in changes)
        first = sorted(changes, key=lambda pair: list(CHANGES).index(pair[1]))[:ROWS_SHOWN]
        return super().get_context_data(
            file=file,
            reading=Reading(**file.reading),
            facts=[(label, counts[change]) for change, label in CHANGES.items()],
            rows=[(instruction, CHANGES[change]) for instruction, change in first],
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        files.confirm_file(actor=self.actor, file=self.get_object())
        return self.done(_("The file is imported."), "matching")


class InstructionFilters(django_filters.FilterSet):
    reference = django_filters.CharFilter(label=_("Reference"), lookup_expr="iexact")
    member = CodeFilter(label=_("Member"))
    account = CodeFilter(label=_("Account"))
    settlement_date = DayFilter(label=_("Settlement date"))


class InstructionTable(tables.Table):
    chosen = Tick()
    reference = tables.Column(_("Reference"))
    member = tables.Column(_("Member"))
    account = tables.Column(_("Account"))
    product = tables.Column(_("Product"))
    side = tables.Column(_("Side"))
    symbol = tables.Column(_("Instrument"))
    trade_date = tables.Column(_("Trade date"))
    settlement_date = tables.Column(_("Settlement date"))
    quantity = Figure(_("Quantity"))
    amount = Pesos(_("Amount"))
    final_amount = Pesos(_("Final amount or premium"))

    class Meta:
        order_by = ("-settlement_date", "reference")


class InstructionList(ListPage):
    access = AGENTS_READING
    template_name = "matching/instructions.html"
    title = _("Clients' instructions")
    intro = _("Only your firm sees them. To change one, upload it again with the same reference.")
    links = [("upload-instructions", _("Upload instructions"))]
    queryset = ClientInstruction.objects.filter(withdrawn_at=None)
    filterset_class = InstructionFilters
    table_class = InstructionTable
    export_name = "client-instructions"
    current_by = ("settlement_date",)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(may_act=self.actor.may(Right.PACKAGE), **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        files.agent_of(self.actor)
        answer_each(request, self.rows(), lambda each: files.withdraw_instruction(actor=self.actor, instruction=each))
        return redirect(request.get_full_path())
