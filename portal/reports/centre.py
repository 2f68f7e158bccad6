"""The report centre's page and API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from accounts.members.filters import MemberFilterSet
from core.access import Right, Whoever
from core.printing.worker import Progress
from core.tables.writer import XLSX_TYPE
from core.web.columns import Figure, badge
from core.web.filters import DayFilter, OneOf
from core.web.pages import ListPage, Page, UserView, refusal_of
from core.web.viewsets import AnyAccept, ReadApi, code_of
from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.downloads import formats_of, is_long, report_file
from portal.reports.member_reports import MEMBER_REPORTS
from portal.reports.models import Report
from portal.reports.printing.services import ask_for_pdf, check_printable, progress_of

REPORTS = Report.versions.select_related("member", "agent")
MEMBER_KINDS = [(kind.value, kind.label) for kind in Report.Kind if kind in (Report.Kind.STATEMENT, *MEMBER_REPORTS)]
AGENT_KINDS = [(kind.value, kind.label) for kind in Report.Kind if kind in AGENT_REPORTS]
# An agent has no `read_firm`, and a member's `read_books` alone must not open its statements.
READERS = Whoever(lambda user: user.may(Right.READ_BOOKS if user.agent else Right.READ_FIRM))
MEDIA_TYPES = ("application/pdf", XLSX_TYPE, "text/csv", "application/xml")


class ReportFilters(MemberFilterSet):
    business_date = DayFilter(label=_("Business date"))
    kind = OneOf(label=_("Kind"), choices=Report.Kind.choices)
    agent = django_filters.CharFilter("agent__code", "iexact", label=_("Agent"))


class OfferedFilters(ReportFilters):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        user = self.request.user
        if user.may(Right.OPERATE):
            return
        self.filters["kind"].extra["choices"] = AGENT_KINDS if user.agent else MEMBER_KINDS
        del self.filters["agent"]
        if user.agent:
            del self.filters["member"]


def _link_to(report: Report, extension: str) -> str:
    if extension == "pdf" and is_long(report):
        return reverse("report-printing", args=[report.pk])
    return reverse("report-file", args=[report.pk, extension])


def _progress(report: Report) -> Progress:
    return progress_of(report) if is_long(report) else Progress("ready", report.row_count)


class ReportTable(tables.Table):
    business_date = tables.Column(_("Business date"))
    member = tables.Column(
        _("Reader"), accessor="reader__code", order_by=("member__code", "agent__code"), default=_("Clearing house")
    )
    kind = tables.Column(_("Kind"))
    row_count = Figure(_("Items"))
    remarks = tables.Column(_("Remarks"), empty_values=(), orderable=False)
    files = tables.Column(_("Download"), empty_values=(), orderable=False)

    class Meta:
        order_by = ("-business_date", "member", "kind")

    def render_remarks(self, record: Report) -> str:
        remarks = []
        if record.replaced_by:
            remarks.append(badge("rejected", _("Replaced by version %(number)s") % {"number": record.replaced_by}))
        elif record.version > 1:
            remarks.append(badge("accepted", _("Version %(number)s") % {"number": record.version}))
        if record.stale_prices:
            remarks.append(badge("warning", _("Stale prices")))
        return format_html_join(" ", "{}", ((each,) for each in remarks))

    def render_files(self, record: Report) -> str:
        links = (
            (_link_to(record, extension), name, record.get_kind_display(), name)
            for extension, name in formats_of(record).items()
        )
        return format_html_join(" · ", '<a href="{}" aria-label="{}: {}">{}</a>', links)


class ReportCentre(ListPage):
    access = READERS
    title = _("Reports")
    intro = _("Each report is fixed at the close of its business date and never changes afterwards.")
    links = [("statements", _("Daily statements"))]
    queryset = REPORTS
    filterset_class = OfferedFilters
    table_class = ReportTable
    first_link_acts = False
    opens_on_last = "business_date"


class ReportDownload(UserView):
    access = READERS
    queryset = REPORTS

    def get(self, request: HttpRequest, pk: int, extension: str) -> HttpResponseBase:
        report = get_object_or_404(self.visible(), pk=pk)
        return report_file(self.actor, report, extension, own_only=request.GET.get("accounts") == "own")


class PrintingPage(Page):
    access = READERS
    template_name = "reports/printing.html"
    queryset = REPORTS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        report = self.get_object()
        closed = refusal_of(lambda: check_printable(report))
        file = reverse("report-file", args=[report.pk, "pdf"])
        return super().get_context_data(printed=report, progress=_progress(report), file=file, closed=closed)

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if is_long(report := self.get_object()):
            ask_for_pdf(report)
        return redirect("report-printing", pk=pk)


class PrintingSerializer(serializers.Serializer):
    state = serializers.CharField(help_text="not_asked, printing, failed or ready")
    rows_done = serializers.IntegerField()


class ReportSerializer(serializers.ModelSerializer):
    member, agent = code_of("member", allow_null=True), code_of("agent", allow_null=True)
    kind = serializers.CharField(read_only=True)
    formats = serializers.SerializerMethodField()

    class Meta:
        model = Report
        fields = [
            "id",
            "business_date",
            "kind",
            "member",
            "agent",
            "frozen_at",
            "row_count",
            "formats",
            "version",
            "replaced_by",
            "stale_prices",
        ]

    def get_formats(self, report: Report) -> list[str]:
        return list(formats_of(report))


class ReportApi(ReadApi):
    """The reports fixed at past closes. One with no member or agent is the operators'."""

    access = READERS
    queryset = REPORTS
    serializer_class = ReportSerializer
    filterset_class = ReportFilters

    @extend_schema(
        operation_id="reports_file",
        parameters=[
            OpenApiParameter("extension", str, "path", enum=["pdf", "xlsx", "csv", "xml"]),
            OpenApiParameter("accounts", str, enum=["own"], description="secl.005 without non-clearing members."),
        ],
        responses={(200, media_type): OpenApiTypes.BINARY for media_type in MEDIA_TYPES},
    )
    @action(detail=True, url_path="(?P<extension>pdf|xlsx|csv|xml)", content_negotiation_class=AnyAccept)
    def file(self, request: Any, pk: str, extension: str) -> HttpResponseBase:
        """A report in one of its `formats`, in the language of `Accept-Language`."""
        return report_file(self.actor, self.get_object(), extension, own_only=request.GET.get("accounts") == "own")

    @extend_schema(operation_id="reports_printing", responses=PrintingSerializer)
    @action(detail=True)
    def printing(self, request: Any, pk: str) -> Response:
        """How far the whole PDF has come, in the language of `Accept-Language`. Asking for the PDF starts it."""
        return Response(_progress(self.get_object())._asdict())
