"""The fluctuations, haircuts and offsets in force, on a page and in the API."""

from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from core import clock, formats
from core.access import Right
from core.web.columns import Figure
from core.web.pages import ListPage
from core.web.viewsets import ListApi, code_of
from guarantees.basis import Basis
from guarantees.margin.financing_rules import NET_OF_LOANS, NET_OF_REPOS
from guarantees.margin.models import ShareOffset
from guarantees.margin_pages.api import exact
from market.models import Instrument

ASSETS = Instrument.objects.filter(kind__in=[Instrument.Kind.SHARE, Instrument.Kind.TES])


def _with_parameters(basis: Basis) -> Callable[[Any], Any]:
    published = basis.parameters.by_instrument("haircut")

    def complete(instrument: Any) -> Any:
        pk, terms = instrument.pk, basis.terms
        asset = basis.assets[pk]
        instrument.cash_fluctuation = terms.quotes[pk].fluctuation if asset.is_share else None
        instrument.repo_fluctuation = terms.quote(pk, NET_OF_REPOS).fluctuation if asset.is_share else None
        instrument.loan_fluctuation = terms.quote(pk, NET_OF_LOANS).fluctuation if asset.is_share else None
        instrument.haircut = asset.haircut
        instrument.is_haircut_assumed = asset.haircut != published.get(pk)
        instrument.covers_only_its_sale = not asset.covers_anything
        notes = (
            (_("The haircut is assumed."), instrument.is_haircut_assumed),
            (_("It covers only its own sale."), instrument.covers_only_its_sale),
        )
        instrument.note = " ".join(str(note) for note, applies in notes if applies)
        return instrument

    return complete


class ParameterTable(tables.Table):
    symbol = tables.Column(_("Asset"))
    cash_fluctuation = Figure(_("Fluctuation: cash trades"), write=formats.percent, orderable=False)
    repo_fluctuation = Figure(_("Repos"), write=formats.percent, orderable=False)
    loan_fluctuation = Figure(_("Loans"), write=formats.percent, orderable=False)
    haircut = Figure(_("Haircut"), write=formats.percent, orderable=False)
    note = tables.Column(_("Note"), orderable=False)

    class Meta:
        order_by = ("symbol",)


class ParameterList(ListPage):
    access = Right.READ
    template_name = "guarantees/risk_parameters.html"
    title = _("Fluctuations and haircuts")
    intro = _("Those in force today. A product with no fluctuation of its own takes that of cash trades.")
    table_class = ParameterTable
    export_name = "risk-parameters"
    links = [
        ("risk-table", _("Load haircuts or fluctuations")),
        ("admin:guarantees_shareoffset_changelist", _("Offsets between shares")),
    ]

    def rows(self) -> QuerySet:
        return ASSETS.all()

    def completer(self) -> Callable[[Any], Any]:
        return _with_parameters(Basis(clock.today()))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        offsets = ShareOffset.objects.in_force(clock.today()).select_related("share_a", "share_b")
        return super().get_context_data(offsets=[each for each in offsets if each.credit], **kwargs)


class RiskParameterSerializer(serializers.Serializer):
    symbol = serializers.CharField()
    cash_fluctuation, repo_fluctuation, loan_fluctuation = (exact(allow_null=True) for _product in range(3))
    haircut = exact()
    is_haircut_assumed, covers_only_its_sale = serializers.BooleanField(), serializers.BooleanField()


class RiskParameterApi(ListApi):
    """Each share's and TES's fluctuations and haircut today."""

    access = Right.READ
    queryset: Any = ASSETS
    serializer_class = RiskParameterSerializer

    def get_queryset(self) -> QuerySet:
        return self.queryset.all()

    def paginate_queryset(self, queryset: Any) -> Any:
        return list(map(_with_parameters(Basis(clock.today())), super().paginate_queryset(queryset) or ()))


class ShareOffsetSerializer(serializers.ModelSerializer):
    share_a, share_b = code_of("share_a", "symbol"), code_of("share_b", "symbol")

    class Meta:
        model = ShareOffset
        fields = "__all__"


class ShareOffsetApi(ListApi):
    """The dated offsets between shares, for cash trades, repos and loans."""

    access = Right.READ
    queryset: Any = ShareOffset.objects.select_related("share_a", "share_b")
    serializer_class = ShareOffsetSerializer

    def get_queryset(self) -> QuerySet:
        return self.queryset.all()
