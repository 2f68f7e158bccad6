from rest_framework import serializers

from accounts.models import Member
from core.access import Right
from core.web.viewsets import ReadApi, code_of


class MemberSerializer(serializers.ModelSerializer):
    clearing_member = code_of("clearing_member", allow_null=True)

    class Meta:
        model = Member
        fields = ["code", "name", "kind", "clearing_member", "status"]


class MemberApi(ReadApi):
    """The members that the user sees."""

    access = Right.READ
    queryset = Member.objects.select_related("clearing_member")
    serializer_class = MemberSerializer
    lookup_field = "code"
    lookup_value_regex = "[A-Z0-9]+"
