import json
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core.access import Right
from core.models import AuditRecord
from core.web.filters import DayFilter
from core.web.pages import ListPage
from core.web.viewsets import ListApi


class AuditFilters(django_filters.FilterSet):
    search = django_filters.CharFilter(label=_("Search"), method="matching")
    actor = django_filters.CharFilter(label=_("User"), lookup_expr="iexact")
    since = DayFilter("at", "date__gte", label=_("From"))
    until = DayFilter("at", "date__lte", label=_("Until"))

    def matching(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return rows.filter(Q(action__icontains=text) | Q(subject__icontains=text) | Q(details__icontains=text))


class AuditTable(tables.Table):
    at = tables.Column(_("Time"))
    actor = tables.Column(_("User"))
    action = tables.Column(_("Event"))
    subject = tables.Column(_("Subject"), attrs={"td": {"class": "wrap"}})
    details = tables.Column(_("Details"), orderable=False, attrs={"td": {"class": "wrap muted"}})

    def render_details(self, value: Any) -> str:
        facts = value.get("values", value)
        return ", ".join(f"{name}: {fact}" for name, fact in facts.items() if fact not in ("", None))[:300]

    def value_details(self, value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)


class AuditList(ListPage):
    access = Right.MANAGE_USERS
    title = _("Audit trail")
    intro = _("Who did what in your firm's name. Nobody can edit or delete these records.")
    queryset = AuditRecord.objects.all()
    filterset_class = AuditFilters
    table_class = AuditTable
    export_name = "audit"


class AuditSerializer(serializers.ModelSerializer):
    class Meta:
        model = AuditRecord
        fields = ["id", "at", "actor", "action", "subject", "details"]


class AuditApi(ListApi):
    """The audit trail of the user's own firm."""

    access = Right.MANAGE_USERS
    queryset = AuditRecord.objects.all()
    serializer_class = AuditSerializer
    filterset_class = AuditFilters
