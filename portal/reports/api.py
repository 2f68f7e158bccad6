from datetime import date
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Right
from core.web.viewsets import AnyAccept, ListApi, code_of
from portal.reports.models import Statement
from portal.reports.views import StatementFilters, figures_for, statement_pdf


class StatementSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = Statement
        fields = ["member", "business_date"]


class StatementApi(ListApi):
    """The statements fixed at past closes."""

    access = Right.READ_FIRM
    queryset = Statement.objects.select_related("member").defer("figures")
    serializer_class = StatementSerializer
    filterset_class = StatementFilters


class StatementFiguresApi(APIView):
    access = Right.READ_FIRM

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Any, member: str, day: date) -> Response:
        """A statement's figures. Today's are provisional until the close."""
        return Response(figures_for(request.user, member, day))


class StatementPdfApi(APIView):
    content_negotiation_class = AnyAccept
    access = Right.READ_FIRM

    @extend_schema(operation_id="statements_pdf", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Any, member: str, day: date) -> HttpResponse:
        """A statement as PDF, in the language of `Accept-Language`."""
        return statement_pdf(request.user, member, day)
