from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.screening.mandatory import MANDATORY
from accounts.screening.models import Alert, WatchList
from accounts.screening.services import decide_alert, load_list
from accounts.screening.views import AlertFilters, files_of
from core.access import Right
from core.tables.readings import Reading, watching
from core.web.readings import ReadingSerializer
from core.web.viewsets import FileSerializer, ListApi, ReadApi, code_of, validated


class WatchListSerializer(serializers.ModelSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)
    reading = ReadingSerializer(required=False, help_text="On loading a table of your own.")

    class Meta:
        model = WatchList
        exclude = ["entries"]


class ListUploadSerializer(FileSerializer):
    name = serializers.CharField(max_length=80)
    kind = serializers.ChoiceField(WatchList.Kind.values)
    aliases = serializers.FileField(required=False)
    comments = serializers.FileField(required=False)
    covers = serializers.ListField(
        child=serializers.ChoiceField(list(MANDATORY)), default=list, help_text="Mandatory lists that your table holds."
    )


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
        terms = {name: body[name] for name in ("name", "kind", "covers")}
        readings: list[Reading] = []
        with watching(readings.append, body.get("hidden_rows")):
            answer = WatchListSerializer(load_list(actor=self.actor, files=files_of(body), **terms)).data
        return Response({**answer, "reading": ReadingSerializer(readings[0]).data} if readings else answer, status=201)


class AlertSerializer(serializers.ModelSerializer):
    watch_list = code_of("watch_list", "name")
    member = code_of("member", allow_null=True, help_text="If the match is a member's own.")
    agent = code_of("agent", allow_null=True)

    class Meta:
        model = Alert
        exclude = ["screened_as"]


class ReviewSerializer(serializers.Serializer):
    same_person = serializers.BooleanField()
    note = serializers.CharField(max_length=300)


class AlertApi(ReadApi):
    """Holders' and firms' matches with list entries; those in `review` are the operators' queue."""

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
