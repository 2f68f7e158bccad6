"""Dividends and splits, in the API."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.corporate import files
from clearing.corporate.checks import Currency
from clearing.corporate.models import ActionFile, Adjustment, Claim, CorporateAction
from clearing.corporate.report import action_certificate, pending_for
from clearing.corporate.services import announce, withdraw
from clearing.corporate.views import ACTIONS, CLAIMS, preview_upload
from core.access import Right
from core.tables.readings import Reading
from core.tables.values import PLAIN, BadValue
from core.web.readings import ReadingSerializer
from core.web.viewsets import AnyAccept, ListApi, ReadApi, UploadSerializer, VisibleSet, code_of, validated
from market.models import Instrument


class ClaimSerializer(serializers.ModelSerializer):
    member = code_of("account.member")
    account = code_of("account")
    arithmetic = serializers.CharField()

    class Meta:
        model = Claim
        exclude = ["working", "record"]


class PendingDividendSerializer(serializers.Serializer):
    action = serializers.IntegerField(source="action.pk")
    due_on = serializers.DateField(source="action.due_on")
    member = code_of("account.member")
    account = code_of("account")
    quantity = serializers.IntegerField()
    cash = serializers.IntegerField()
    shares = serializers.IntegerField()


class ClaimApi(ListApi):
    """Dividends passed on for late or lent shares."""

    access = Right.READ_BOOKS
    queryset = CLAIMS
    serializer_class = ClaimSerializer

    @extend_schema(responses=PendingDividendSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def pending(self, request: Request) -> Response:
        """Those past their ex-date and not yet paid, positive when received. They count in the margin."""
        return Response(PendingDividendSerializer(list(pending_for(self.actor)), many=True).data)


class CorporateActionSerializer(serializers.ModelSerializer):
    instrument = serializers.SlugRelatedField("symbol", queryset=Instrument.objects.filter(kind="share"))
    currency = serializers.CharField(max_length=30, required=False, write_only=True, help_text="COP, if given.")
    is_withdrawn = serializers.BooleanField(read_only=True)

    class Meta:
        model = CorporateAction
        fields = "__all__"

    def validate_currency(self, name: str) -> str:
        try:
            return Currency("currency").read(name, PLAIN)
        except BadValue as error:
            raise serializers.ValidationError(str(error)) from error


class ActionWithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=200)


class SplitAdjustmentSerializer(serializers.ModelSerializer):
    member = code_of("account.member", allow_null=True)
    account = code_of("account", allow_null=True)

    class Meta:
        model = Adjustment
        exclude = ["item", "firm"]


class CorporateActionApi(ReadApi):
    """Announced dividends and splits."""

    access = {"read": Right.READ, "write": Right.OPERATE, "adjustments": Right.READ_BOOKS, "pdf": Right.READ_BOOKS}
    queryset = ACTIONS
    serializer_class = CorporateActionSerializer

    @extend_schema(responses={202: None})
    def create(self, request: Request) -> Response:
        """Announce one. A second operator approves it. An unusual one needs `is_confirmed`."""
        terms = validated(CorporateActionSerializer, request)
        terms.pop("currency", None)
        announce(actor=self.actor, action=CorporateAction(**terms))
        return Response(status=202)

    @extend_schema(request=ActionWithdrawalSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def withdrawal(self, request: Request, pk: str) -> Response:
        """Withdraw a mistaken one, and undo what it did. A second operator approves it."""
        withdraw(actor=self.actor, action=self.get_object(), **validated(ActionWithdrawalSerializer, request))
        return Response(status=202)

    @extend_schema(responses=SplitAdjustmentSerializer(many=True), filters=False)
    @action(detail=True)
    def adjustments(self, request: Request, pk: str) -> Response:
        """Each figure that a split changed."""
        rows = Adjustment.objects.visible_to(self.actor).filter(action=self.get_object())
        page = self.paginate_queryset(rows.select_related("account__member"))
        return self.get_paginated_response(SplitAdjustmentSerializer(page, many=True).data)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Its certificate, for the user's accounts."""
        return action_certificate(self.actor, self.get_object())


class PreviewedActionSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    instrument = code_of("action.instrument", "symbol")
    kind = serializers.CharField(source="action.kind")
    rate = serializers.DecimalField(max_digits=14, decimal_places=6, source="action.rate")
    old_shares = serializers.IntegerField(source="action.old_shares")
    ex_date = serializers.DateField(source="action.ex_date")
    due_on = serializers.DateField(source="action.due_on")
    outcome = serializers.CharField(help_text="new, questioned, past or known")
    doubt = serializers.CharField(allow_blank=True)


class ActionFileSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    reading = ReadingSerializer()
    rows = PreviewedActionSerializer(many=True)
    announced = serializers.ListField(child=serializers.IntegerField(), allow_null=True)

    def to_representation(self, file: ActionFile) -> dict[str, Any]:
        shown = {"reading": Reading(**file.reading), "rows": files.preview_of(file)}
        return super().to_representation({"id": file.pk, "name": file.name, "announced": file.announced, **shown})


class ActionFileConfirmationSerializer(serializers.Serializer):
    confirmed_rows = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**6),
        max_length=files.LIMITS.rows,
        required=False,
        help_text="The questioned rows that are right.",
    )


class ActionFileApi(mixins.RetrieveModelMixin, VisibleSet):
    """Files of dividends and splits."""

    access = Right.OPERATE
    queryset = ActionFile.objects.all()
    serializer_class = ActionFileSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> Any:
        return self.queryset.all()

    @extend_schema(request=UploadSerializer, responses={201: ActionFileSerializer})
    def create(self, request: Request) -> Response:
        """Preview a file. Nothing is announced yet."""
        file = preview_upload(self.actor, validated(UploadSerializer, request))
        return Response(ActionFileSerializer(file).data, status=201)

    @extend_schema(request=ActionFileConfirmationSerializer, responses={202: None})
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def confirmation(self, request: Request, pk: str) -> Response:
        """Announce its new rows, and the questioned ones that are named. A second operator approves it."""
        chosen = validated(ActionFileConfirmationSerializer, request)
        files.import_file(actor=self.actor, file=self.get_object(), **chosen)
        return Response(status=202)
