from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import clock
from core.access import Right
from core.jobs import JobRun
from market import sessions
from portal.timetable.table import cut_offs, next_cut_off


class CutOffSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    description = serializers.CharField(source="label")
    job = serializers.CharField()


class DaySerializer(serializers.Serializer):
    now = serializers.DateTimeField()
    business_date = serializers.DateField()
    next_cut_off = CutOffSerializer()
    cut_offs = CutOffSerializer(many=True)


class DayApi(APIView):
    access = Right.READ

    @extend_schema(responses=DaySerializer)
    def get(self, request: Request) -> Response:
        """The clearing house's time, business date and cut-offs."""
        now = clock.now()
        day = sessions.calendar().on_or_after(now.date())
        facts = {"now": now, "business_date": day, "next_cut_off": next_cut_off(now), "cut_offs": cut_offs(day)}
        return Response(DaySerializer(facts).data)


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = JobRun
        fields = "__all__"


class JobApi(viewsets.ReadOnlyModelViewSet):
    """The timetable's jobs and their state."""

    access = Right.OPERATE
    queryset = JobRun.objects.all()
    serializer_class = JobSerializer
    filterset_fields = ["business_date", "state"]
