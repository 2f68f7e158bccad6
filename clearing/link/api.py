from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.depository.models import Overdue, Undelivered
from clearing.link.late_answers import record_outcome
from core.access import Right
from core.web.viewsets import ListApi, ReadApi, validated


class MovementSerializer(serializers.Serializer):
    asset = serializers.CharField()
    from_account = serializers.CharField(source="source")
    to_account = serializers.CharField(source="target")
    amount = serializers.IntegerField()


class OverdueSerializer(serializers.ModelSerializer):
    instruction = serializers.CharField(source="__str__")
    order = serializers.CharField(source="order.reference")
    in_suspense = MovementSerializer(many=True)

    class Meta:
        model = Overdue
        fields = ["id", "instruction", "order", "cut_off_at", "ordered", "settled", "in_suspense", "closed_at"]


class FinalAnswerSerializer(serializers.Serializer):
    settled = serializers.IntegerField(min_value=0, help_text="All that has settled, in time or late.")


class OverdueApi(ReadApi):
    """Instructions to the depository or the payment system that had no final answer at their cut-off."""

    access = Right.OPERATE
    queryset = Overdue.objects.select_related("order")
    serializer_class = OverdueSerializer

    @extend_schema(request=FinalAnswerSerializer, responses=OverdueSerializer)
    @action(detail=True, methods=["post"])
    def outcome(self, request: Request, pk: str) -> Response:
        """Record a final answer that came by other means. A second operator approves."""
        overdue = self.get_object()
        record_outcome(actor=self.actor, overdue=overdue, **validated(FinalAnswerSerializer, request))
        return Response(OverdueSerializer(self.get_object()).data)


class HeldDeliverySerializer(serializers.ModelSerializer):
    left = MovementSerializer(many=True)

    class Meta:
        model = Undelivered
        fields = ["id", "since", "left", "attempts", "next_try", "delivered_at"]


class UndeliveredApi(ListApi):
    """Shares and cash that did not reach their receiver, and are held and sent again."""

    access = Right.OPERATE
    queryset = Undelivered.objects.all()
    serializer_class = HeldDeliverySerializer
