from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.matching import files
from clearing.matching.comparison import Outcome, compare
from clearing.matching.models import ClientInstruction, InstructionFile
from clearing.matching.services import admit_matched
from clearing.matching.views import AGENTS_ACTING, AGENTS_READING, InstructionFilters
from clearing.packages.models import Package
from core.tables.readings import Reading
from core.web.forms import stated_style, uploaded_content
from core.web.readings import ReadingSerializer
from core.web.viewsets import ReadApi, UploadSerializer, VisibleSet, validated


class ClientInstructionSerializer(serializers.ModelSerializer):
    class Meta:
        model = ClientInstruction
        exclude = ["agent"]


class ClientInstructionApi(ReadApi):
    """What an agent's clients have instructed, with those that were withdrawn or replaced."""

    access = {"read": AGENTS_READING, "write": AGENTS_ACTING}
    queryset = ClientInstruction.objects.all()
    serializer_class = ClientInstructionSerializer
    filterset_class = InstructionFilters

    @extend_schema(request=None, responses=ClientInstructionSerializer)
    @action(detail=True, methods=["post"])
    def withdrawal(self, request: Request, pk: str) -> Response:
        """It matches nothing more."""
        files.withdraw_instruction(actor=self.actor, instruction=self.get_object())
        return self.retrieve(request)


class InstructionChangeSerializer(serializers.Serializer):
    reference = serializers.CharField()
    change = serializers.CharField(help_text="`new`, `changed` or `same`, against the instructions as they now stand.")


class InstructionFileSerializer(serializers.ModelSerializer):
    rows = serializers.SerializerMethodField()
    reading = serializers.SerializerMethodField()

    class Meta:
        model = InstructionFile
        exclude = ["agent"]

    @extend_schema_field(InstructionChangeSerializer(many=True))
    def get_rows(self, file: InstructionFile) -> Any:
        return [{"reference": each.reference, "change": change} for each, change in files.changes_of(file)]

    @extend_schema_field(ReadingSerializer)
    def get_reading(self, file: InstructionFile) -> Any:
        return ReadingSerializer(Reading(**file.reading)).data


class InstructionFileApi(mixins.RetrieveModelMixin, VisibleSet):
    access = AGENTS_ACTING
    queryset = InstructionFile.objects.select_related("agent")
    serializer_class = InstructionFileSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={201: InstructionFileSerializer})
    def create(self, request: Request) -> Response:
        """Upload clients' instructions. The answer is a preview, and nothing counts until it is confirmed."""
        body = validated(UploadSerializer, request)
        content = uploaded_content(body["file"], files.LIMITS)
        file = files.preview_file(actor=self.actor, name=body["file"].name, content=content, stated=stated_style(body))
        return Response(self.get_serializer(file).data, status=201)

    @extend_schema(request=None, responses=InstructionFileSerializer)
    @action(detail=True, methods=["post"])
    def confirmation(self, request: Request, pk: str) -> Response:
        """A row replaces the instruction with its reference."""
        return Response(self.get_serializer(files.confirm_file(actor=self.actor, file=self.get_object())).data)


class MatchDifferenceSerializer(serializers.Serializer):
    field = serializers.CharField()
    traded = serializers.CharField()
    instructed = serializers.CharField()


class MatchLineSerializer(serializers.Serializer):
    item = serializers.IntegerField(source="item.pk")
    trade = serializers.CharField(source="fraction.trade.trade")
    account = serializers.CharField(source="fraction.account.code")
    outcome = serializers.CharField(help_text=", ".join(f"`{each}`" for each in Outcome.values))
    instruction = serializers.CharField(allow_null=True, help_text="Its reference.")
    parts = serializers.IntegerField(help_text="How many trades were compared with it, together.")
    differences = MatchDifferenceSerializer(many=True)


class MatchedPackageSerializer(serializers.Serializer):
    package = serializers.IntegerField(source="package.pk")
    closed = serializers.CharField(allow_null=True, help_text="Why it cannot be admitted at this hour.")
    lines = MatchLineSerializer(many=True)


class FlowSerializer(serializers.Serializer):
    day = serializers.DateField()
    symbol = serializers.CharField()
    pays = serializers.IntegerField()
    receives = serializers.IntegerField()
    delivers = serializers.IntegerField(help_text="Shares.")
    takes = serializers.IntegerField(help_text="Shares received.")


class ComparisonSerializer(serializers.Serializer):
    version = serializers.CharField(help_text="Send it with the admission.")
    packages = MatchedPackageSerializer(many=True)
    takes_on = FlowSerializer(many=True, help_text="What admitting the matched trades would have the agent settle.")
    unanswered = serializers.ListField(child=serializers.CharField(), help_text="Instructions that have no trade.")


class MatchScopeSerializer(serializers.Serializer):
    package = serializers.IntegerField(required=False, min_value=1, max_value=10**18, help_text="Only this one.")


class MatchAdmissionSerializer(MatchScopeSerializer):
    version = serializers.CharField(max_length=40)


class AdmissionSerializer(serializers.Serializer):
    admitted = serializers.IntegerField()
    excluded = serializers.IntegerField()


class MatchingApi(VisibleSet):
    access = {"read": AGENTS_READING, "write": AGENTS_ACTING}
    queryset = Package.objects.all()
    pagination_class = None

    def _package(self, asked: dict[str, Any]) -> Package | None:
        return get_object_or_404(self.get_queryset(), pk=asked["package"]) if "package" in asked else None

    @extend_schema(parameters=[MatchScopeSerializer], responses=ComparisonSerializer)
    @action(detail=False)
    def comparison(self, request: Request) -> Response:
        """Each waiting package's trades, against the clients' instructions."""
        scope = MatchScopeSerializer(data=request.query_params)
        scope.is_valid(raise_exception=True)
        return Response(ComparisonSerializer(compare(self.actor.agent, self._package(scope.validated_data))).data)

    @extend_schema(request=MatchAdmissionSerializer, responses=AdmissionSerializer)
    @action(detail=False, methods=["post"])
    def admission(self, request: Request) -> Response:
        """Admit the matched trades and exclude the others of their packages; 409 if the comparison has changed."""
        asked = validated(MatchAdmissionSerializer, request)
        package = self._package(asked)
        done = admit_matched(actor=self.actor, agent=self.actor.agent, version=asked["version"], package=package)
        return Response(done._asdict())
