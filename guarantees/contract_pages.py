"""Listed contracts with their groups' parameters, on a page and in the API."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core import clock, formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Figure
from core.web.pages import ListPage
from core.web.viewsets import ListApi
from guarantees.basis import Basis
from guarantees.derivatives.models import GroupParameters, OffsetParameters
from guarantees.derivatives.rules import MissingPrice
from market.models import Instrument


class ContractTable(tables.Table):
    symbol = tables.Column(_("Instrument"))
    kind = tables.Column(_("Kind"))
    group = tables.Column(_("Group"))
    expiry = tables.Column(_("Expiry"))
    multiplier = Figure(_("Multiplier"))
    strike = Figure(_("Strike"))
    close = Figure(_("Close"), orderable=False)
    model_value = Figure(_("Model value"), orderable=False)
    dividends = Figure(_("Dividends, at present value"), orderable=False)
    fluctuation = Figure(_("Fluctuation"), write=formats.percent, orderable=False)

    class Meta:
        order_by = ("group", "expiry")

    def render_kind(self, record: Instrument) -> Text:
        return _("OIS: trades by rate, in percent") if record.is_by_rate else record.get_kind_display()


class ContractList(ListPage):
    access = Right.READ
    title = _("Derivatives contracts")
    links = [("admin:guarantees_groupparameters_changelist", _("Groups"))]
    table_class = ContractTable
    export_name = "contracts"

    def rows(self) -> QuerySet:
        return Instrument.objects.filter(expiry__gte=clock.today())

    def completer(self) -> Callable[[Any], Any]:
        basis = Basis(clock.today())

        def complete(contract: Any) -> Any:
            group = basis.derivatives.groups.get(contract.group)
            contract.close, contract.fluctuation = basis.prices.get(contract.pk), group and group.fluctuation
            if contract.is_by_rate:
                return contract
            with suppress(MissingPrice):
                contract.model_value = round(basis.terms.derivatives.value(contract.pk), 2)
                contract.dividends = round(basis.terms.derivatives.dividends(contract.pk), 2) or None
            return contract

        return complete


class GroupSerializer(serializers.ModelSerializer):
    class Meta:
        model = GroupParameters
        fields = "__all__"


class GroupApi(ListApi):
    """The dated parameters of derivatives groups."""

    access = Right.READ
    queryset: Any = GroupParameters.objects.all()
    serializer_class: Any = GroupSerializer

    def get_queryset(self) -> QuerySet:
        return self.queryset.all()


class OffsetSerializer(serializers.ModelSerializer):
    class Meta:
        model = OffsetParameters
        fields = "__all__"


class OffsetApi(GroupApi):
    """The dated offsets between them."""

    queryset = OffsetParameters.objects.all()
    serializer_class = OffsetSerializer
