from rest_framework import serializers

from accounts.models import Position
from accounts.positions.views import POSITIONS, PositionFilters
from core.access import Right
from core.web.viewsets import ListApi, code_of


class PositionSerializer(serializers.ModelSerializer):
    member = code_of("account.member")
    account = code_of("account")
    omnibus = code_of("account.omnibus", allow_null=True)
    symbol = code_of("instrument", "symbol")
    quantity = serializers.IntegerField()
    cash = serializers.IntegerField()

    class Meta:
        model = Position
        exclude = ["id", "instrument", "agent_key", "trade_key"]


class PositionApi(ListApi):
    """What is accepted and not yet settled, by account, instrument and dates."""

    access = Right.READ_BOOKS
    queryset = POSITIONS
    serializer_class = PositionSerializer
    filterset_class = PositionFilters
