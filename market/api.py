from rest_framework import serializers, viewsets

from core.access import Right
from market.models import Instrument


class InstrumentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Instrument
        exclude = ["id"]


class InstrumentApi(viewsets.ReadOnlyModelViewSet):
    """What the clearing house knows, and whether it is eligible for clearing."""

    access = Right.READ
    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    lookup_field = "symbol"
    lookup_value_regex = "[^/]+"
