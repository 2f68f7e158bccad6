"""Listed TES with their prices, yields and groups, on a page and in the API."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core import clock, formats
from core.access import Right
from core.web.columns import Figure
from core.web.pages import ListPage
from core.web.viewsets import ListApi
from guarantees.basis import Basis
from guarantees.bonds.models import BondGroup, BondOffset
from guarantees.contract_pages import GroupApi
from market.bonds.rules import NoYield
from market.models import Instrument

YIELD_PLACES = 5
FIGURES = ("close", "priced_on", "accrued", "dirty_price", "rate", "duration", "clearing_group", "fluctuation")


def live_bonds() -> QuerySet[Instrument]:
    return Instrument.objects.filter(coupon__isnull=False, maturity__gt=clock.today()).order_by("maturity", "symbol")


def complete(basis: Basis, row: Any) -> Any:
    """Its figures are as of its last close."""
    vars(row).update(dict.fromkeys(FIGURES))
    row.duration = basis.bonds.durations.get(row.pk)
    row.clearing_group, row.fluctuation = basis.bonds.group_codes.get(row.pk), basis.bonds.fluctuations.get(row.pk)
    row.next_coupon = row.bond.coupon_dates(basis.day)[0] if row.coupon else None
    if close := basis.closes.get(row.pk):
        row.close, row.priced_on, row.accrued = close.price, close.day, row.bond.accrued(close.day)
        row.dirty_price = row.close + row.accrued
        with suppress(NoYield):
            row.rate = round(row.bond.yield_at(close.day, close.price), YIELD_PLACES)
    return row


def _decimals(places: int) -> Callable[[Decimal], str]:
    return lambda value: formats.number(round(value, places), places)


class BondTable(tables.Table):
    symbol = tables.Column(_("Instrument"))
    coupon = Figure(_("Coupon"), write=formats.percent)
    maturity = tables.Column(_("Maturity"))
    priced_on = tables.Column(_("Close"), orderable=False)
    close = Figure(_("Clean price"), write=_decimals(3), orderable=False)
    accrued = Figure(_("Accrued interest"), write=_decimals(4), orderable=False)
    rate = Figure(_("Yield"), write=formats.percent, orderable=False)
    duration = Figure(_("Modified duration"), write=_decimals(2), orderable=False)
    clearing_group = tables.Column(_("Group"), orderable=False)
    fluctuation = Figure(_("Fluctuation"), write=formats.percent, orderable=False)

    class Meta:
        order_by = ("maturity",)


class BondList(ListPage):
    access = Right.READ
    title = _("Bonds (TES)")
    intro = _("Prices are per 100, at the last close. The duration, and so the group, is computed once a month.")
    empty_text = _("No TES is listed with its coupon and maturity.")
    links = [
        ("admin:guarantees_bondgroup_changelist", _("Groups")),
        ("admin:guarantees_bondoffset_changelist", _("Offsets between groups")),
    ]
    table_class = BondTable
    export_name = "bonds"

    def rows(self) -> QuerySet:
        return live_bonds()

    def completer(self) -> Callable[[Any], Any]:
        return partial(complete, Basis(clock.today()))


def _figure(help_text: str, **options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(18, 6, allow_null=True, read_only=True, help_text=help_text, **options)


class BondSerializer(serializers.ModelSerializer):
    next_coupon = serializers.DateField(allow_null=True, read_only=True)
    priced_on = serializers.DateField(allow_null=True, read_only=True)
    clean_price = _figure("Per 100.", source="close")
    accrued = _figure("To `priced_on`.")
    dirty_price = _figure("Per 100.")
    annual_yield = _figure("A fraction.", source="rate")
    modified_duration = _figure("The month's, in years.", source="duration")
    group = serializers.CharField(source="clearing_group", allow_null=True, read_only=True)
    fluctuation = _figure("Of its group.")

    class Meta:
        model = Instrument
        fields = [
            *("symbol", "isin", "coupon", "maturity", "next_coupon", "priced_on", "clean_price", "accrued"),
            *("dirty_price", "annual_yield", "modified_duration", "group", "fluctuation"),
        ]


class BondApi(ListApi):
    """The TES that have not matured, at their last close."""

    access = Right.READ
    queryset = Instrument.objects.all()
    serializer_class = BondSerializer

    def get_queryset(self) -> QuerySet:
        return self.queryset.none() if getattr(self, "swagger_fake_view", False) else live_bonds()

    def paginate_queryset(self, queryset: Any) -> Any:
        return list(map(partial(complete, Basis(clock.today())), super().paginate_queryset(queryset) or ()))


class BondGroupSerializer(serializers.ModelSerializer):
    class Meta:
        model = BondGroup
        fields = "__all__"


class BondGroupApi(GroupApi):
    """The dated parameters of the groups of bonds."""

    queryset = BondGroup.objects.all()
    serializer_class = BondGroupSerializer


class BondOffsetSerializer(serializers.ModelSerializer):
    class Meta:
        model = BondOffset
        fields = "__all__"


class BondOffsetApi(GroupApi):
    """The dated offsets between them."""

    queryset = BondOffset.objects.all()
    serializer_class = BondOffsetSerializer
