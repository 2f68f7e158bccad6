from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Member
from clearing.position_transfers.models import PositionTransfer
from clearing.position_transfers.services import answer_transfer, request_transfer, verify_transfer
from clearing.position_transfers.views import TRANSFERS, TransferFilters, transfer_certificate
from core.access import Right
from core.web.viewsets import AnyAccept, DecisionSerializer, ReadApi, code_of, validated


class PositionTransferSerializer(serializers.ModelSerializer):
    giver = code_of("source.member")
    account = serializers.CharField(source="source.code", max_length=5, help_text="The account of origin.")
    member = serializers.SlugRelatedField("code", queryset=Member.objects.all(), help_text="The receiving member.")
    target = code_of("target", allow_null=True)
    cause = serializers.ChoiceField(PositionTransfer.Cause.choices)
    status = serializers.CharField(read_only=True, help_text=", ".join(PositionTransfer.Status.values))
    obstacle = serializers.CharField(read_only=True, help_text=", ".join(PositionTransfer.Obstacle.values))

    class Meta:
        model = PositionTransfer
        exclude = ["source"]
        read_only_fields = ["requested_at", "due_on", "done_at", "certificate"]


class TransferAnswerSerializer(DecisionSerializer):
    account = serializers.CharField(max_length=5, required=False, help_text="Named by the receiving member.")


class PositionTransferApi(ReadApi):
    """Transfers of an account's open positions (arts. 1.4.2.4, 1.4.2.5)."""

    access = {"read": Right.READ_FIRM, "write": Right.SIGN, "verification": Right.OPERATE}
    queryset = TRANSFERS
    serializer_class = PositionTransferSerializer
    filterset_class = TransferFilters

    def create(self, request: Request) -> Response:
        """Ask for one of the member's accounts to be transferred."""
        terms = validated(PositionTransferSerializer, request)
        source = get_object_or_404(Account, member=self.actor.member, code=terms.pop("source")["code"].upper())
        transfer = request_transfer(actor=self.actor, source=source, **terms)
        return Response(PositionTransferSerializer(transfer).data, status=201)

    @extend_schema(request=TransferAnswerSerializer, responses=PositionTransferSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """The receiving member answers, and then its clearing member. The requester withdraws by turning it down."""
        answer_transfer(actor=self.actor, transfer=self.get_object(), **validated(TransferAnswerSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=DecisionSerializer, responses=PositionTransferSerializer)
    @action(detail=True, methods=["post"])
    def verification(self, request: Request, pk: str) -> Response:
        """The clearing house accepts the documents, or turns the request down."""
        verify_transfer(actor=self.actor, transfer=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def certificate(self, request: Request, pk: str) -> HttpResponse:
        """What was moved, and what became of the account of origin."""
        return transfer_certificate(self.actor, self.get_object())
