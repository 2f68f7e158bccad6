"""The operators' page and API route for the screening of members and agents."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.screening.firms import RESULTS, standings
from accounts.screening.mandatory import MANDATORY
from accounts.screening.outcomes import coverage, missing_lists
from core.access import Right
from core.web.pages import Page
from core.web.viewsets import VisibleSet

BADGES = {"restrictive": "blocked", "comptroller": "review", "preventive": "review"}


class FirmScreeningPage(Page):
    access = Right.OPERATE
    template_name = "screening/firms.html"
    title = _("Screening of members and agents")
    intro = _("Each firm is screened on admission, when it or a list changes, and every quarter (art. 1.11.1.2).")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = [(each, BADGES.get(each.result, each.result)) for each in standings()]
        return super().get_context_data(rows=rows, **coverage(), **kwargs)


class FirmStandingSerializer(serializers.Serializer):
    code = serializers.CharField(source="firm.code")
    name = serializers.CharField(source="firm.name")
    nit = serializers.CharField(source="firm.nit")
    screening = serializers.CharField(source="result", help_text=f"One of {', '.join(RESULTS)}.")
    alerts: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True, pk_field=serializers.IntegerField())


@extend_schema_serializer(many=False)
class FirmScreeningSerializer(serializers.Serializer):
    missing_lists = serializers.ListField(child=serializers.CharField(), help_text=f"Of {', '.join(MANDATORY)}.")
    firms = FirmStandingSerializer(many=True)


class FirmScreeningApi(VisibleSet):
    access = Right.OPERATE
    pagination_class = None
    filter_backends = ()

    @extend_schema(responses=FirmScreeningSerializer)
    def list(self, request: Request) -> Response:
        """Each member's and agent's result, and the mandatory lists that are not loaded (art. 1.11.1.2)."""
        return Response(FirmScreeningSerializer({"missing_lists": missing_lists(), "firms": standings()}).data)
