"""The incidents' list in the admin, and their API."""

from typing import Any

import django_filters
from django.contrib import admin
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core import formats
from core.access import Right
from core.incidents.models import Incident
from core.refusals import Text
from core.web.admin import OperatorAdmin, figure
from core.web.columns import badge
from core.web.filters import DayFilter
from core.web.viewsets import ReadApi
from portal.timetable.scopes import label_of


class StateFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return [("open", _("Unresolved")), ("closed", _("Mended"))]

    def queryset(self, request: HttpRequest, incidents: QuerySet) -> QuerySet:
        return incidents.filter(closed_at__isnull=self.value() == "open") if self.value() else incidents


@admin.register(Incident)
class IncidentAdmin(OperatorAdmin):
    list_display = [
        "business_date",
        "state",
        "work",
        "unit",
        "why",
        figure("amount", _("amount"), formats.pesos),
        "act",
    ]
    list_filter = [StateFilter]
    search_fields = ["unit"]
    date_hierarchy = "business_date"
    ordering = [F("closed_at").desc(nulls_first=True), "-id"]
    fields = ["state", "why", "act", "work", "unit", "pesos", "business_date", "attempts", "opened_at", "closed_at"]

    @admin.display(description=_("state"))
    def state(self, incident: Incident) -> str:
        return badge("done", _("Mended")) if incident.closed_at else badge("failed", _("Unresolved"))

    @admin.display(description=_("work"), ordering="scope")
    def work(self, incident: Incident) -> Text:
        return label_of(incident.scope)

    @admin.display(description=_("cause"))
    def why(self, incident: Incident) -> str:
        return f"{incident.cause} (art. {incident.article})" if incident.article else incident.cause

    @admin.display(description=_("amount"))
    def pesos(self, incident: Incident) -> str:
        return "" if incident.amount is None else formats.pesos(incident.amount)

    @admin.display(description=_("remedy"))
    def act(self, incident: Incident) -> str:
        if incident.closed_at or not incident.path:
            return incident.remedy
        return format_html('<a href="{}">{}</a>', incident.path, incident.remedy)


class IncidentFilters(django_filters.FilterSet):
    business_date = DayFilter()
    scope = django_filters.CharFilter()
    is_open = django_filters.BooleanFilter("closed_at", "isnull")


class IncidentSerializer(serializers.ModelSerializer):
    cause = serializers.CharField(read_only=True)
    remedy = serializers.CharField(read_only=True)

    class Meta:
        model = Incident
        exclude = ["causes", "remedies", "memo"]


class IncidentApi(ReadApi):
    """What could not be done, with its cause and remedy in the language of `Accept-Language`."""

    access = Right.OPERATE
    queryset = Incident.objects.all()
    serializer_class = IncidentSerializer
    filterset_class = IncidentFilters
