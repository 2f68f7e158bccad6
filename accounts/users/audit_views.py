import json
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core.access import Right
from core.models import AuditRecord
from core.web.filters import DayFilter
from core.web.pages import ListPage
from core.web.viewsets import ListApi
from core.words import codes, facts

LONGEST_DETAILS = 300


class AuditFilters(django_filters.FilterSet):
    search = django_filters.CharFilter(label=_("Search"), method="matching")
    actor = django_filters.CharFilter(label=_("User"), lookup_expr="iexact")
    since = DayFilter("at", "date__gte", label=_("From"))
    until = DayFilter("at", "date__lte", label=_("Until"))

    def matching(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        which = Q(action__icontains=text) | Q(action__in=codes.actions_called(text))
        return rows.filter(which | Q(subject__icontains=text) | Q(details__icontains=text))


class AuditTable(tables.Table):
    at = tables.Column(_("Time"))
    actor = tables.Column(_("User"))
    action = tables.Column(_("Event"), attrs={"td": {"class": "wrap"}})
    subject = tables.Column(_("Subject"), attrs={"td": {"class": "wrap"}})
    details = tables.Column(_("Details"), orderable=False, attrs={"td": {"class": "wrap muted"}})

    def render_actor(self, value: str) -> str:
        return codes.who(value)

    def render_action(self, value: str) -> str:
        return codes.action_name(value)

    def render_subject(self, value: str) -> str:
        return codes.retold(value)

    def render_details(self, value: Any) -> str:
        return Truncator(facts.in_words(value)).chars(LONGEST_DETAILS)

    # An export has each record as it was sealed.
    def value_actor(self, value: str) -> str:
        return value

    value_action = value_subject = value_actor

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
    opens_on_today = "since"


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
