from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.screening.models import Alert, WatchList
from accounts.screening.services import decide_alert, load_list
from accounts.screening.views import AlertFilters, files_of
from core.access import Right
from core.web.viewsets import ListApi, ReadApi, code_of, validated


class WatchListSerializer(serializers.ModelSerializer):
    class Meta:
        model = WatchList
        exclude = ["entries"]


class ListUploadSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=80)
    kind = serializers.ChoiceField(WatchList.Kind.values)
    file = serializers.FileField()
    aliases = serializers.FileField(required=False)
    comments = serializers.FileField(required=False)


class WatchListApi(ListApi):
    """The lists that holders are screened against."""

    access = Right.OPERATE
    queryset = WatchList.objects.all()
    serializer_class = WatchListSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=ListUploadSerializer, responses={201: WatchListSerializer})
    def create(self, request: Request) -> Response:
        """Load a list, or a new edition of the one with this name."""
        body = validated(ListUploadSerializer, request)
        loaded = load_list(actor=self.actor, name=body["name"], kind=body["kind"], files=files_of(body))
        return Response(WatchListSerializer(loaded).data, status=201)


class AlertSerializer(serializers.ModelSerializer):
    watch_list = code_of("watch_list", "name")

    class Meta:
        model = Alert
        exclude = ["screened_as"]


class ReviewSerializer(serializers.Serializer):
    same_person = serializers.BooleanField()
    note = serializers.CharField(max_length=300)


class AlertApi(ReadApi):
    """Holders' matches with list entries; those in `review` are the operators' queue."""

    access = Right.OPERATE
    queryset = Alert.objects.with_names()
    serializer_class = AlertSerializer
    filterset_class = AlertFilters

    @extend_schema(request=ReviewSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """Say whether the holder is the listed person."""
        decide_alert(actor=self.actor, alert=self.get_object(), **validated(ReviewSerializer, request))
        return self.retrieve(request)
