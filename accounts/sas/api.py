from rest_framework import serializers

from accounts.models import Account
from accounts.sas.views import AccountFilters
from core.access import Right
from core.web.viewsets import ReadApi, code_of


class AccountSerializer(serializers.ModelSerializer):
    member = code_of("member")
    omnibus = code_of("omnibus", allow_null=True)

    class Meta:
        model = Account
        fields = ["id", "member", "code", "name", "kind", "book", "omnibus", "status", "active_from"]


class AccountApi(ReadApi):
    """The accounts that the user sees."""

    access = Right.READ_BOOKS
    queryset = Account.objects.select_related("member", "omnibus")
    serializer_class = AccountSerializer
    filterset_class = AccountFilters
