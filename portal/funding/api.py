from datetime import date
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.web.viewsets import AnyAccept
from portal.funding.lines import Concept, State
from portal.funding.schedule import schedule_of
from portal.funding.views import READERS, chosen_days, chosen_payers, funding_pdf


class FundingQuerySerializer(serializers.Serializer):
    date = serializers.DateField(required=False, help_text="That day alone. Without it, today and four business days.")
    payer = serializers.CharField(required=False, max_length=10, help_text="A member's or agent's code.")


class FundingPartSerializer(serializers.Serializer):
    concept = serializers.CharField(help_text="As in `/charges/`.")
    amount = serializers.IntegerField()


class FundingLineSerializer(serializers.Serializer):
    payer = serializers.CharField(help_text="The code of the firm whose cash account moves.")
    due_at = serializers.DateTimeField(help_text="When it moved, or when it is next asked for or sent.")
    concept = serializers.CharField(help_text=f"One of {', '.join(Concept.values)}.")
    amount = serializers.IntegerField(help_text="Positive when received.")
    state = serializers.CharField(help_text=f"One of {', '.join(State.values)}.")
    running = serializers.IntegerField(help_text="The payer's net of that day, up to this payment.")
    need = serializers.IntegerField(help_text="The cash that it must hold to meet that day's payments up to this one.")
    detail = serializers.CharField()
    parts = FundingPartSerializer(many=True, help_text="What a coming daily settlement nets.")
    url = serializers.CharField(help_text="Of the page that explains it, if there is one.")


class FundingDaySerializer(serializers.Serializer):
    payer = serializers.CharField()
    date = serializers.DateField()
    net = serializers.IntegerField()
    moved = serializers.IntegerField(help_text="The part of `net` that is already in the ledger.")
    need = serializers.IntegerField()


class FundingSerializer(serializers.Serializer):
    results = FundingLineSerializer(many=True)
    days = FundingDaySerializer(many=True)


def _asked(request: Request) -> tuple[str, date | None]:
    asked = FundingQuerySerializer(data=request.query_params)
    asked.is_valid(raise_exception=True)
    return asked.validated_data.get("payer", ""), asked.validated_data.get("date")


class FundingApi(APIView):
    access = READERS

    @extend_schema(parameters=[FundingQuerySerializer], responses=FundingSerializer)
    def get(self, request: Request) -> Response:
        """Every payment in or out of the firms that the user may see, by payer and hour. It is not paged."""
        user: Any = request.user
        code, day = _asked(request)
        schedule = schedule_of(chosen_payers(user, code), chosen_days(day))
        days = [each for payers_days in schedule.values() for each in payers_days]
        results = [line for each in days for line in each.lines]
        return Response(FundingSerializer({"results": results, "days": days}).data)


class FundingPdfApi(APIView):
    access = READERS
    content_negotiation_class = AnyAccept

    @extend_schema(parameters=[FundingQuerySerializer], responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """One payer's schedule, in the language of `Accept-Language`."""
        user: Any = request.user
        return funding_pdf(user, *_asked(request))
