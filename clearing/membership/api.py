"""Every act here answers 202, and waits for a second operator."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.members.filters import MemberFilterSet
from accounts.members.segments import admit_to_segment, remove_from_segment
from accounts.models import Member, MembershipRecord
from accounts.segments import segment_choices
from clearing.membership.leaving import accept_plan_to_leave, end_plan_to_leave
from clearing.membership.moving import move_to_clearer
from clearing.membership.standing import segments_of
from clearing.membership.views import MEMBERS, RECORDS, record_certificate
from core.access import Right
from core.web.viewsets import AnyAccept, ListApi, ReadApi, code_of, validated


class InSegmentSerializer(serializers.Serializer):
    segment = serializers.CharField()
    accounts = serializers.ListField(child=serializers.CharField(), help_text="Its standard accounts.")
    individual_minimum = serializers.IntegerField()
    contribution = serializers.IntegerField(help_text="What the segment's default fund asks of it.")
    contribution_posted = serializers.IntegerField()


class MembershipSerializer(serializers.ModelSerializer):
    clearing_member = code_of("clearing_member", allow_null=True)
    segments = serializers.SerializerMethodField()

    class Meta:
        model = Member
        fields = ["code", "clearing_member", "leaves_on", "segments"]

    @extend_schema_field(InSegmentSerializer(many=True))
    def get_segments(self, member: Member) -> Any:
        return InSegmentSerializer(segments_of(member), many=True).data


class GroundsSerializer(serializers.Serializer):
    grounds = serializers.CharField(max_length=300, help_text="The document that supports the act.")


class SegmentSerializer(GroundsSerializer):
    segment = serializers.ChoiceField(segment_choices())


class MoveSerializer(GroundsSerializer):
    clearer = serializers.SlugRelatedField("code", queryset=Member.objects.all())


class LeavingSerializer(GroundsSerializer):
    leaves_on = serializers.DateField()


class MembershipApi(ReadApi):
    """Each member's segments, with what they ask of it (art. 1.1.2.1)."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = MEMBERS
    serializer_class = MembershipSerializer
    lookup_field = "code"
    lookup_value_regex = "[A-Z0-9]+"

    def _ask(self, service: Any, serializer: type[serializers.Serializer]) -> Response:
        service(actor=self.actor, member=self.get_object(), **validated(serializer, self.request))
        return Response(status=202)

    @extend_schema(request=SegmentSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def admission(self, request: Request, code: str) -> Response:
        """Admit the member to a segment."""
        return self._ask(admit_to_segment, SegmentSerializer)

    @extend_schema(request=SegmentSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def removal(self, request: Request, code: str) -> Response:
        """Take the member out of a segment."""
        return self._ask(remove_from_segment, SegmentSerializer)

    @extend_schema(request=MoveSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def move(self, request: Request, code: str) -> Response:
        """Move a non-clearing member to another clearing member."""
        return self._ask(move_to_clearer, MoveSerializer)

    @extend_schema(request=LeavingSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def leaving(self, request: Request, code: str) -> Response:
        """Accept or postpone its plan to leave. It can then only reduce its risk (art. 1.2.4.1)."""
        return self._ask(accept_plan_to_leave, LeavingSerializer)

    @extend_schema(request=GroundsSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def staying(self, request: Request, code: str) -> Response:
        """End its plan to leave."""
        return self._ask(end_plan_to_leave, GroundsSerializer)


class MembershipRecordSerializer(serializers.ModelSerializer):
    member = code_of("member")
    former_clearer = code_of("former_clearer", allow_null=True)
    new_clearer = code_of("new_clearer", allow_null=True)
    kind = serializers.CharField(help_text=", ".join(MembershipRecord.Kind.values))
    segment = serializers.CharField(allow_blank=True)

    class Meta:
        model = MembershipRecord
        fields = "__all__"


class MembershipRecordApi(ListApi):
    """Each change of membership, with its certificate."""

    access = Right.READ_FIRM
    queryset = RECORDS
    serializer_class = MembershipRecordSerializer
    filterset_class = MemberFilterSet

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return record_certificate(self.get_object())
