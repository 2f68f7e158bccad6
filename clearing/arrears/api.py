from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member
from clearing.arrears.models import Debt, Measure, Occasion
from clearing.arrears.occasions import order_measure
from clearing.arrears.views import proposals_for
from core.access import Right
from core.web.viewsets import ListApi, code_of, validated


class DebtSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = Debt
        fields = ["id", "member", "amount", "set_off", "since", "paid_at"]


class DebtApi(ListApi):
    """Cash that the clearing house advanced for a member."""

    access = Right.READ_FIRM
    queryset = Debt.objects.select_related("member")
    serializer_class = DebtSerializer


class OccasionSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = Occasion
        fields = "__all__"


class OccasionApi(ListApi):
    """The dates on which a clearing member was in delay."""

    access = Right.READ_FIRM
    queryset = Occasion.objects.filter(waiver=None).select_related("member")
    serializer_class = OccasionSerializer


class MeasureSerializer(serializers.ModelSerializer):
    member = serializers.CharField(source="member.code", max_length=10)

    class Meta:
        model = Measure
        fields = ["id", "member", "starts_on", "ends_on"]
        read_only_fields = ["starts_on", "ends_on"]


class MeasureApi(ListApi):
    """Preventive measures (art. 4.6.3.1)."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = Measure.objects.select_related("member")
    serializer_class = MeasureSerializer

    def create(self, request: Request) -> Response:
        """Order the measure that is proposed for a member."""
        member = get_object_or_404(Member, **validated(MeasureSerializer, request)["member"])
        return Response(MeasureSerializer(order_measure(actor=self.actor, member=member)).data, status=201)

    @extend_schema(responses=MeasureSerializer(many=True))
    @action(detail=False, pagination_class=None)
    def proposed(self, request: Request) -> Response:
        """Those that are due and have not been ordered."""
        return Response(MeasureSerializer(proposals_for(self.actor), many=True).data)
