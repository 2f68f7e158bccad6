"""Fees, on a page, in a monthly PDF and in the API."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import TruncMonth
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.members.filters import MemberFilterSet
from accounts.models import Member, User
from clearing.fees.models import Fee
from core import formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Pesos
from core.web.filters import OneOf
from core.web.forms import DateInput
from core.web.pages import ListPage, UserView
from core.web.pdf import pdf_response, render_pdf
from core.web.viewsets import AnyAccept, ListApi, code_of

MOST_MONTHS, MOST_LINES = 12, 300


class FeeFilters(MemberFilterSet):
    month = django_filters.DateFilter(
        label=_("Month"), method="in_month", input_formats=["%Y-%m"], widget=DateInput({"type": "month"})
    )
    concept = OneOf(label=_("Concept"), choices=Fee.Concept.choices)

    def in_month(self, rows: QuerySet, name: str, month: date) -> QuerySet:
        return rows.filter(day__year=month.year, day__month=month.month)


class FeeTable(tables.Table):
    day = tables.Column(_("Date"))
    member = tables.Column(_("Member"), accessor="member__code")
    concept = tables.Column(_("Concept"))
    arithmetic = tables.Column(_("How it adds up"), orderable=False)
    amount = Pesos(_("Amount"))


class FeeList(ListPage):
    access = Right.READ_FIRM
    template_name = "delays/fees.html"
    title = _("Fees")
    intro = _("Accrued at each close, before taxes, and debited after the month's last (arts. 1.10.1.1, 1.10.1.2).")
    queryset = Fee.objects.select_related("member")
    filterset_class = FeeFilters
    table_class = FeeTable
    export_name = "fees"
    opens_on_today = "month"

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        return [(_("Total"), formats.pesos(rows.aggregate(total=Sum("amount", default=0))["total"]))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        months = self.visible().values_list(TruncMonth("day"), "member__code").annotate(Sum("amount"))
        return super().get_context_data(months=sorted(months, reverse=True)[:MOST_MONTHS], **kwargs)


def monthly_pdf(user: User, code: str, month: str) -> HttpResponse:
    member = get_object_or_404(Member.objects.visible_to(user), code=code)
    chosen = FeeFilters({"month": month}, Fee.objects.filter(member=member))
    if not (month and chosen.is_valid()):
        raise Http404
    fees, first = chosen.qs, chosen.form.cleaned_data["month"]
    rows = list(fees.values("concept").annotate(count=Count("id"), total=Sum("amount")).order_by("concept"))
    context = {
        "member": member,
        "month": f"{first:%Y-%m}",
        "charges": {"rows": rows, "total": sum(row["total"] for row in rows)},
        "concepts": Fee.Concept.choices,
        "fees": fees.order_by("day", "id")[:MOST_LINES],
        "is_final": rows and not fees.filter(is_billed=False).exists(),
    }
    return pdf_response(f"fees-{member.code}-{first:%Y-%m}", render_pdf("reports/fees.html", context))


class FeePdf(UserView):
    access = Right.READ_FIRM

    def get(self, request: HttpRequest, member: str) -> HttpResponse:
        return monthly_pdf(self.actor, member, request.GET.get("month", ""))


class FeeSerializer(serializers.ModelSerializer):
    member = code_of("member")
    arithmetic = serializers.CharField()

    class Meta:
        model = Fee
        exclude = ["working"]


class FeeApi(ListApi):
    """Fees as they accrue."""

    access = Right.READ_FIRM
    queryset = Fee.objects.select_related("member")
    serializer_class = FeeSerializer
    filterset_class = FeeFilters

    @extend_schema(
        parameters=[OpenApiParameter(name, required=True) for name in ("member", "month")],
        responses={(200, "application/pdf"): bytes},
    )
    @action(detail=False, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request) -> HttpResponse:
        """One member's fees of one month, written as 2026-07."""
        return monthly_pdf(self.actor, *(request.query_params.get(name, "") for name in ("member", "month")))
