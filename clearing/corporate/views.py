"""Dividends and splits, on a page and in the API."""

from typing import Any

import django_tables2 as tables
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.corporate.models import Claim, CorporateAction
from clearing.corporate.services import announce
from core.access import Right
from core.web.columns import Figure, Pesos
from core.web.pages import ListPage
from core.web.viewsets import ListApi, code_of, validated
from market.models import Instrument

CLAIMS = Claim.objects.select_related("action__instrument", "account__member")


class ClaimTable(tables.Table):
    day = tables.Column(_("Date"), accessor="action__due_on")
    symbol = tables.Column(_("Instrument"), accessor="action__instrument__symbol")
    account = tables.Column(_("Account"))
    arithmetic = tables.Column(_("How it adds up"), orderable=False)
    shares = Figure(_("Shares"))
    cash = Pesos(_("Cash"))


class ClaimList(ListPage):
    access = Right.READ_BOOKS
    template_name = "delays/dividends.html"
    title = _("Dividends and splits")
    intro = _("Dividends owed on late deliveries and on loans, positive when received (arts. 4.4.3.24, 4.4.3.25).")
    links = [("admin:clearing_corporateaction_add", _("Announce a dividend or split"))]
    queryset = CLAIMS
    table_class = ClaimTable
    export_name = "dividends"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        coming = CorporateAction.objects.filter(is_applied=False).select_related("instrument").order_by("due_on")
        return super().get_context_data(coming=coming, **kwargs)


class ClaimSerializer(serializers.ModelSerializer):
    member = code_of("account.member")
    account = code_of("account")
    arithmetic = serializers.CharField()

    class Meta:
        model = Claim
        exclude = ["working", "record"]


class ClaimApi(ListApi):
    """Dividends passed on for late or lent shares."""

    access = Right.READ_BOOKS
    queryset = CLAIMS
    serializer_class = ClaimSerializer


class CorporateActionSerializer(serializers.ModelSerializer):
    instrument = serializers.SlugRelatedField("symbol", queryset=Instrument.objects.filter(kind="share"))

    class Meta:
        model = CorporateAction
        fields = "__all__"


class CorporateActionApi(ListApi):
    """Announced dividends and splits."""

    access = {"read": Right.READ, "write": Right.OPERATE}
    queryset = CorporateAction.objects.select_related("instrument")
    serializer_class = CorporateActionSerializer

    def get_queryset(self) -> Any:
        return self.queryset.all()

    @extend_schema(responses={202: None})
    def create(self, request: Request) -> Response:
        """Announce one. A second operator approves it."""
        announce(actor=self.actor, action=CorporateAction(**validated(CorporateActionSerializer, request)))
        return Response(status=202)
