from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.acceptance.api import describe
from clearing.acceptance.by_operators import hold_if_by_hand
from clearing.acceptance.files import read_report
from clearing.acceptance.intake import REFUSED, explain, receive_trades
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.blotter.certificate import trade_certificate
from clearing.trades import serializers
from clearing.trades.filters import TradeFilters
from clearing.trades.models import Trade
from clearing.trades.serializers import ReceiptSerializer, TradeSerializer
from core.access import Right
from core.web.viewsets import AnyAccept, ReadApi, validated


class TradeApi(ReadApi):
    """Trades, as far as the user's side of them goes."""

    access = {
        "read": Right.READ,
        "create": Right.SEND_TRADES,
        "annulment": Right.SEND_TRADES,
        "allocation": Right.ALLOCATE,
    }
    queryset = Trade.objects.all()
    serializer_class = TradeSerializer
    filterset_class = TradeFilters
    lookup_field = "trade"
    lookup_value_regex = "[^/]+"

    def get_queryset(self) -> QuerySet:
        trades: Any = super().get_queryset()
        return trades if getattr(self, "swagger_fake_view", False) else trades.with_fractions(self.actor)

    @extend_schema(request=serializers.ReportSerializer, responses={200: ReceiptSerializer, 201: ReceiptSerializer})
    def create(self, request: Request) -> Response:
        """Send one trade: 201 when it is recorded, accepted or rejected; 200 when repeated; 409 on other content."""
        report = read_report(request.data)
        hold_if_by_hand(self.actor, report.trade, [(1, report)])
        [receipt] = receive_trades(actor=self.actor, reports=[report])
        if receipt.status == REFUSED:
            raise explain(receipt.trade, receipt.reason)
        return Response(describe(receipt), status=200 if receipt.repeated else 201)

    @extend_schema(request=serializers.AnnulmentSerializer, responses=TradeSerializer)
    @action(detail=True, methods=["post"])
    def annulment(self, request: Request, trade: str) -> Response:
        """Annul a trade on its own day (art. 4.2.3.4), or a derivative until its last trading day (art. 2.2.3.1)."""
        annul_trade(actor=self.actor, trade=self.get_object(), **validated(serializers.AnnulmentSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=serializers.AllocationSerializer, responses=TradeSerializer)
    @action(detail=True, methods=["put"])
    def allocation(self, request: Request, trade: str) -> Response:
        """Set or correct the whole allocation of one side (arts. 4.3.1.3, 4.3.1.8)."""
        found, body = self.get_object(), validated(serializers.AllocationSerializer, request)
        allocate(
            actor=self.actor,
            trade=found,
            side=body["side"],
            parts=[Part(**part) for part in body["fractions"]],
            reference=body.get("reference", ""),
        )
        return self.retrieve(request)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, trade: str) -> HttpResponse:
        """Its certificate, with its allocations, give-ups and annulment."""
        return trade_certificate(self.get_object(), self.actor)
