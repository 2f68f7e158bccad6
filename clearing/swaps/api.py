from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Member, Swap
from clearing.acceptance.api import TradeFileResultSerializer, batch_in, claimed_id, describe
from clearing.acceptance.intake import REFUSED, Receipt, count_receipts
from clearing.swaps import explanation, serializers
from clearing.swaps.acceptance import annul_swap, explain_swap, receive_swaps
from clearing.swaps.files import import_swaps, read_swap
from clearing.swaps.lists import POSITIONS, REQUESTS, SIDES, RequestFilters, ResultFilters, SideFilters, SwapFilters
from clearing.swaps.requests import decide_request, request_termination, request_transfer
from clearing.swaps.rules import SwapReport
from clearing.swaps.serializers import SwapRequestSerializer, SwapSerializer
from clearing.trades.serializers import BatchResultSerializer
from core.access import Right
from core.refusals import Refusal
from core.tables.readings import Reading
from core.web.forms import stated_style, uploaded_content
from core.web.readings import ReadingSerializer
from core.web.viewsets import ListApi, ReadApi, UploadSerializer, VisibleSet, validated


def _described(receipt: Receipt) -> dict[str, Any]:
    return describe(receipt, explain_swap(receipt.trade, receipt.reason) if receipt.reason else None)


class SwapApi(ReadApi):
    """Overnight indexed swaps on the IBR. A member is not told who was on the other side."""

    access = {"read": Right.READ, "write": Right.SEND_TRADES}
    queryset = Swap.objects.all()
    serializer_class = SwapSerializer
    filterset_class = SwapFilters

    @extend_schema(request=serializers.SwapReportSerializer, responses={200: SwapSerializer, 201: SwapSerializer})
    def create(self, request: Request) -> Response:
        """Send one. Its status says whether it was accepted; sending it again answers 200 and changes nothing."""
        [receipt] = receive_swaps(actor=self.actor, reports=[read_swap(request.data)])
        if receipt.status == REFUSED:
            raise explain_swap(receipt.trade, receipt.reason)
        swap = Swap.objects.get(trade=receipt.trade)
        return Response(self.get_serializer(swap).data, status=200 if receipt.repeated else 201)

    @extend_schema(responses=serializers.SwapValuationSerializer)
    @action(detail=True)
    def valuation(self, request: Request, pk: str) -> Response:
        """Its flows and value at its last close, and what each close paid: for the whole swap, as `role` sees it."""
        swap = self.get_object()
        role = explanation.viewpoint(swap, self.actor)
        valuation = explanation.valuation_of(swap, role)
        if valuation is None:
            raise Refusal("not_open", _("The swap is not open."))
        figures = {**valuation._asdict(), "role": role, "results": explanation.results_of(swap, role)}
        return Response(serializers.SwapValuationSerializer(figures).data)

    @extend_schema(request=serializers.SwapAnnulmentSerializer, responses=SwapSerializer)
    @action(detail=True, methods=["post"])
    def annulment(self, request: Request, pk: str) -> Response:
        """On its own day, before the close."""
        annul_swap(actor=self.actor, swap=self.get_object(), **validated(serializers.SwapAnnulmentSerializer, request))
        return self.retrieve(request)


class SwapBatchApi(VisibleSet):
    access = Right.SEND_TRADES

    @extend_schema(request=serializers.SwapBatchSerializer, responses={200: BatchResultSerializer})
    def create(self, request: Request) -> Response:
        """Send many swaps. Each has its own result, in order; a bad one fails alone."""
        records = batch_in(request, "swaps")
        reports: list[SwapReport] = []
        unread: dict[int, Refusal] = {}
        for place, record in enumerate(records):
            try:
                reports.append(read_swap(record))
            except Refusal as refusal:
                unread[place] = refusal
        decided = iter(receive_swaps(actor=self.actor, reports=reports))
        receipts = [
            Receipt(claimed_id(record), REFUSED, unread[place].code) if place in unread else next(decided)
            for place, record in enumerate(records)
        ]
        results = [
            describe(each, unread[place]) if place in unread else _described(each)
            for place, each in enumerate(receipts)
        ]
        return Response({"counts": count_receipts(receipts), "results": results})


class SwapFileApi(VisibleSet):
    access = Right.SEND_TRADES
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={201: TradeFileResultSerializer})
    def create(self, request: Request) -> Response:
        """Upload a file of swaps. A malformed one imports nothing; `results` has rejected and refused rows."""
        body = validated(UploadSerializer, request)
        file, stated = body["file"], stated_style(body)
        upload = import_swaps(actor=self.actor, name=file.name, content=uploaded_content(file), stated=stated)
        results = [{"row": row.pop("row"), **_described(Receipt(**row))} for row in upload.exceptions]
        reading = ReadingSerializer(Reading.of(upload.reading)).data
        return Response({"counts": upload.counts, "results": results, "reading": reading}, status=201)


def _own_account(member: int | None, code: str | None) -> Account | None:
    return get_object_or_404(Account, member=member, code=code) if code else None


class SwapPositionApi(ReadApi):
    """The sides of swaps that each account holds now."""

    access = {"read": Right.READ_BOOKS, "write": Right.MAINTAIN}
    queryset = POSITIONS
    serializer_class = serializers.SwapPositionSerializer
    filterset_class = SideFilters

    @extend_schema(request=serializers.SwapTransferSerializer, responses={201: SwapRequestSerializer})
    @action(detail=True, methods=["post"])
    def transfer(self, request: Request, pk: str) -> Response:
        """To another of the member's accounts, at once; or to another member, once it accepts."""
        side, given = self.get_object(), validated(serializers.SwapTransferSerializer, request)
        asked = request_transfer(
            actor=self.actor,
            side=side,
            notional=given["notional"],
            target=_own_account(side.account.member_id, given["account"]),
            target_member=get_object_or_404(Member, code=given["member"]) if given["member"] else None,
        )
        return Response(SwapRequestSerializer(asked, context={"request": request}).data, status=201)

    @extend_schema(request=serializers.SwapTerminationSerializer, responses={201: SwapRequestSerializer})
    @action(detail=True, methods=["post"])
    def termination(self, request: Request, pk: str) -> Response:
        """Ask to end the whole swap at today's close. Every other member that holds it must agree."""
        side, given = self.get_object(), validated(serializers.SwapTerminationSerializer, request)
        asked = request_termination(actor=self.actor, side=side, **given)
        return Response(SwapRequestSerializer(asked, context={"request": request}).data, status=201)


class SwapResultApi(ListApi):
    """What one close paid on each side, positive when received. With no `business_date`, the last close."""

    access = Right.READ_BOOKS
    queryset = SIDES
    serializer_class = serializers.SwapResultSerializer
    filterset_class = ResultFilters


class SwapRequestApi(ReadApi):
    """Transfers and early terminations. One that is unanswered lapses at the close."""

    access = {"read": Right.READ_FIRM, "write": Right.MAINTAIN}
    queryset = REQUESTS
    serializer_class = SwapRequestSerializer
    filterset_class = RequestFilters

    @extend_schema(request=serializers.SwapDecisionSerializer, responses=SwapRequestSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """A member that is awaited approves or rejects. The requester withdraws by not approving."""
        asked, given = self.get_object(), validated(serializers.SwapDecisionSerializer, request)
        target = _own_account(self.actor.member_id, given["account"])
        decide_request(actor=self.actor, request=asked, approve=given["approve"], target=target)
        return self.retrieve(request)
