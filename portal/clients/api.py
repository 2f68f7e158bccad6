from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Holder
from core.access import Right
from core.web.viewsets import AnyAccept, RowApi, code_of
from portal.clients.statement import statement_of
from portal.clients.views import statement_pdf


class ClientAccountSerializer(serializers.Serializer):
    account = serializers.CharField(source="account.code")
    required = serializers.IntegerField(allow_null=True, help_text="Null in an omnibus account.")  # type: ignore[assignment]
    collateral = serializers.IntegerField(allow_null=True)


class ClientPositionSerializer(serializers.Serializer):
    account = serializers.CharField()
    product = serializers.CharField()
    symbol = serializers.CharField()
    quantity = serializers.IntegerField()


class ClientDueSerializer(ClientPositionSerializer):
    cash = serializers.IntegerField()


class ClientDateSerializer(serializers.Serializer):
    date = serializers.DateField()
    cash = serializers.IntegerField()
    rows = ClientDueSerializer(many=True)


class ClientHoldingSerializer(serializers.Serializer):
    account = code_of("account")
    asset = serializers.CharField()
    quantity = serializers.IntegerField()
    value = serializers.IntegerField()


class ClientStatementSerializer(serializers.Serializer):
    name = code_of("holder", "name")
    as_of = serializers.DateTimeField()
    accounts = ClientAccountSerializer(many=True)
    positions = ClientPositionSerializer(many=True)
    holdings = ClientHoldingSerializer(many=True)
    settles = ClientDateSerializer(many=True)


class ClientApi(RowApi):
    access = Right.READ_FIRM
    queryset = Holder.objects.all()

    @extend_schema(responses=ClientStatementSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A holder's accounts, positions, margin, collateral and what settles next; positive when received."""
        return Response(ClientStatementSerializer(statement_of(self.get_object())).data)


class ClientPdfApi(RowApi):
    access = Right.READ_FIRM
    queryset = Holder.objects.all()
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The holder's statement."""
        return statement_pdf(self.actor, self.get_object())
