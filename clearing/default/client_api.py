from decimal import Decimal

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member
from accounts.segments import segment_choices
from clearing.default import clients
from clearing.default.api import PortSerializer
from clearing.default.client_close_out import close_out_client
from clearing.default.client_views import CASES, CLEARERS_SIGNERS, case_pdf, report_default
from clearing.default.models import ClientDefault
from clearing.default.views import accounts_named
from core.access import Right
from core.web.viewsets import AnyAccept, DecisionSerializer, ReadApi, code_of, validated


class ClientDefaultSerializer(serializers.ModelSerializer):
    clearer, member = code_of("clearer"), code_of("member")
    account = code_of("account", allow_null=True)
    status = serializers.CharField(help_text=", ".join(ClientDefault.Status.values))
    segments = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = ClientDefault
        exclude = ["was_active"]


class DefaultReportSerializer(serializers.Serializer):
    member = serializers.CharField(max_length=10)
    account = serializers.CharField(max_length=5, default="", help_text="Left out: the non-clearing member itself.")
    segments = serializers.ListField(child=serializers.ChoiceField(segment_choices()), default=list)
    declaration = serializers.CharField(max_length=300)
    unpaid = serializers.IntegerField(min_value=0, max_value=10**15)
    plan = serializers.CharField(max_length=1000)


class ClientPricesSerializer(serializers.Serializer):
    prices = serializers.DictField(child=serializers.DecimalField(16, 6, min_value=Decimal(0)), default=dict)


class ClientDefaultApi(ReadApi):
    """Defaults of clients and non-clearing members (art. 1.7.2.1). Operators' acts wait for a second operator."""

    access = {"read": Right.READ_FIRM, "create": CLEARERS_SIGNERS, "write": Right.OPERATE}
    queryset = CASES
    serializer_class = ClientDefaultSerializer

    @extend_schema(request=DefaultReportSerializer, responses={201: ClientDefaultSerializer})
    def create(self, request: Request) -> Response:
        """The clearing member reports a default."""
        terms = validated(DefaultReportSerializer, request)
        terms["member"] = get_object_or_404(Member.objects.visible_to(self.actor), code=terms["member"])
        return Response(ClientDefaultSerializer(report_default(self.actor, **terms)).data, status=201)

    @extend_schema(request=DecisionSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """Accept it, which inactivates the accounts or suspends the member, or turn it down."""
        clients.decide_default(actor=self.actor, case=self.get_object(), **validated(DecisionSerializer, request))
        return Response(status=202)

    @extend_schema(request=None, responses={202: None})
    @action(detail=True, methods=["post"])
    def lifting(self, request: Request, pk: str) -> Response:
        """The defaulter has paid, or was declared by mistake."""
        clients.lift_default(actor=self.actor, case=self.get_object())
        return Response(status=202)

    @extend_schema(request=PortSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def port(self, request: Request, pk: str) -> Response:
        """Move a client of a non-clearing member in default to its account at another member."""
        accounts = accounts_named(validated(PortSerializer, request))
        clients.port_members_client(actor=self.actor, case=self.get_object(), **accounts)
        return Response(status=202)

    @extend_schema(request=ClientPricesSerializer, responses={202: None})
    @action(detail=True, methods=["post"], url_path="close-out")
    def close_out(self, request: Request, pk: str) -> Response:
        """The clearing member takes over what is left, with a price for every instrument held."""
        close_out_client(actor=self.actor, case=self.get_object(), **validated(ClientPricesSerializer, request))
        return Response(status=202)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return case_pdf(self.actor, self.get_object())
