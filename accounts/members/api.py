from rest_framework import mixins, serializers, viewsets

from accounts.models import Agent, Member
from core.access import Right
from core.web.viewsets import ReadApi, code_of


class MemberSerializer(serializers.ModelSerializer):
    clearing_member = code_of("clearing_member", allow_null=True)

    class Meta:
        model = Member
        fields = ["code", "name", "kind", "clearing_member", "status", "segments", "leaves_on"]


class MemberApi(ReadApi):
    """The members that the user sees."""

    access = Right.READ
    queryset = Member.objects.select_related("clearing_member")
    serializer_class = MemberSerializer
    lookup_field = "code"
    lookup_value_regex = "[A-Z0-9]+"


class AgentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Agent
        fields = ["code", "name", "is_custodian", "is_payment_agent", "status"]


class AgentApi(mixins.ListModelMixin, viewsets.GenericViewSet):
    """The agents that an account can name."""

    access = Right.READ
    queryset = Agent.objects.all()
    serializer_class = AgentSerializer
