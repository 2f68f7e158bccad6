"""Readiness and repairs. Each repair answers 202, and waits for a second operator."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Right
from core.web.viewsets import ListApi, validated
from portal.control import readiness, repair, reruns
from portal.control.models import CloseRun, Rerun
from portal.control.running_again import STEPS
from portal.control.views import adjustment_terms


class GapSerializer(serializers.Serializer):
    item = serializers.CharField()
    state = serializers.CharField(help_text="`missing` or `stale`.")
    cause = serializers.CharField()
    last_day = serializers.DateField(allow_null=True)
    remedy = serializers.CharField(source="remedy.label")
    path = serializers.CharField(source="remedy.path")


class ReadinessSerializer(serializers.Serializer):
    business_date = serializers.DateField()
    gaps = GapSerializer(many=True)


class ReadinessApi(APIView):
    access = Right.OPERATE

    @extend_schema(responses=ReadinessSerializer)
    def get(self, request: Request) -> Response:
        """Each missing or stale price, rate and parameter that tonight's positions need."""
        day = readiness.tonight()
        return Response(ReadinessSerializer({"business_date": day, "gaps": readiness.gaps(day)}).data)


class CloseRunSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="`first`, `again` or `adjustment`.")

    class Meta:
        model = CloseRun
        exclude = ["last_price", "last_parameter"]


class RerunSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text="`waiting`, `done`, `failed` or `lapsed`.")
    step = serializers.SerializerMethodField(help_text="The one that a worker is on, from 1; otherwise 0.")
    steps = serializers.SerializerMethodField()
    cause = serializers.CharField(read_only=True, allow_blank=True, help_text="Of its last failure.")

    class Meta:
        model = Rerun
        fields = ["id", "business_date", "reason", "asked_at", "state", "step", "steps", "cause", "ended_at"]

    def get_step(self, rerun: Rerun) -> int:
        return reruns.progress_of(rerun).step if rerun.state == Rerun.State.WAITING else 0

    def get_steps(self, _rerun: Rerun) -> int:
        return len(STEPS)


class RerunApi(ListApi):
    """Each approved request to run a close again, and how far the worker has got with it."""

    access = Right.OPERATE
    queryset = Rerun.objects.filter(is_preview=False)
    serializer_class = RerunSerializer
    filterset_fields = ["business_date"]


class RepairSerializer(serializers.Serializer):
    day = serializers.DateField()
    reason = serializers.CharField(max_length=repair.LONGEST_REASON)


class AdjustmentSerializer(serializers.Serializer):
    payer = serializers.CharField(max_length=20, help_text="As MEMBER/ACCOUNT.")
    receiver = serializers.CharField(max_length=20)
    amount = serializers.IntegerField(min_value=1, max_value=10**15 - 1)
    reason = serializers.CharField(max_length=repair.LONGEST_REASON)


class CloseApi(ListApi):
    """Each close and each repair of one, with the members' figures before and after."""

    access = Right.OPERATE
    queryset = CloseRun.objects.all()
    serializer_class = CloseRunSerializer
    filterset_fields = ["business_date"]

    @extend_schema(request=RepairSerializer, responses={202: None})
    @action(detail=False, methods=["post"])
    def again(self, request: Request) -> Response:
        """Have a worker run a close again, with the prices now in force for its day, before its daily settlement."""
        repair.run_close_again(actor=self.actor, **validated(RepairSerializer, request))
        return Response(status=202)

    @extend_schema(request=RepairSerializer, responses={202: None})
    @action(detail=False, methods=["post"])
    def adjust(self, request: Request) -> Response:
        """Charge what corrected prices and rates change in a close that has been paid."""
        repair.adjust_close(actor=self.actor, **validated(RepairSerializer, request))
        return Response(status=202)

    @extend_schema(request=AdjustmentSerializer, responses={202: None})
    @action(detail=False, methods=["post"])
    def adjustments(self, request: Request) -> Response:
        """Post an amount from one account to another, in a coming daily settlement."""
        repair.post_adjustment(actor=self.actor, **adjustment_terms(validated(AdjustmentSerializer, request)))
        return Response(status=202)
