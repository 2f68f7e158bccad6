"""Gross legs, on a page and in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.products import product_choices
from clearing.gross.exclusion import set_excluded
from clearing.trades.legs import Leg
from core.access import Right
from core.actors import require
from core.web.bulk import Tick, act_on_each, ticked
from core.web.columns import Badge, Figure, Pesos
from core.web.filters import DayFilter, OneOf
from core.web.pages import ListPage
from core.web.viewsets import ReadApi, code_of, validated


class LegFilters(django_filters.FilterSet):
    trade = django_filters.CharFilter("trade__trade", label=_("Trade"))
    due_on = DayFilter(label=_("Settlement date"))
    product = OneOf("trade__product", label=_("Product"), choices=product_choices)
    kind = OneOf(label=_("Kind"), choices=Leg.Kind.choices)
    status = OneOf(label=_("Status"), choices=Leg.Status.choices)


class LegTable(tables.Table):
    chosen = Tick()
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda record: record.trade.path)
    status = Badge(_("Status"))
    product = tables.Column(_("Product"), accessor="trade__product")
    kind = tables.Column(_("Kind"))
    due_on = tables.Column(_("Settlement date"))
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    quantity = Figure(_("Quantity"), accessor="trade__quantity")
    cash = Pesos(_("Cash"), orderable=False)

    class Meta:
        order_by = ("-due_on",)

    def render_chosen(self, record: Leg) -> str:
        is_own = record.trade.seller == self.request.user.firm_code
        return Tick().render(record) if is_own and record.can_be_excluded else ""


class LegList(ListPage):
    access = Right.READ_BOOKS
    template_name = "financing/legs.html"
    title = _("Gross settlement")
    intro = _("The legs of repos, loans and simultáneas, and cash trades settled early. Each settles whole.")
    queryset = Leg.objects.select_related("trade")
    filterset_class = LegFilters
    table_class = LegTable
    export_name = "legs"
    current_by = ("due_on", "sent_at")
    still_open = ~Q(status__in=Leg.FINISHED)
    refreshes = True

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.actor, Right.MAINTAIN)
        exclude, legs = "exclude" in request.POST, self.rows().filter(pk__in=ticked(request)).order_by("id")
        if not legs:
            messages.error(request, _("Select at least one row."))
        elif count := act_on_each(request, legs, lambda leg: set_excluded(actor=self.actor, leg=leg, exclude=exclude)):
            messages.success(
                request, ngettext("Done for %(count)s leg.", "Done for %(count)s legs.", count) % {"count": count}
            )
        return redirect(request.get_full_path())


class LegSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    cash = serializers.IntegerField()

    class Meta:
        model = Leg
        fields = "__all__"


class ExclusionSerializer(serializers.Serializer):
    exclude = serializers.BooleanField(help_text="False sends an excluded leg to settle.")


class LegApi(ReadApi):
    """What settles gross. An excluded leg has the status `suspended`."""

    access = {"read": Right.READ_BOOKS, "write": Right.MAINTAIN}
    queryset = Leg.objects.select_related("trade")
    serializer_class = LegSerializer
    filterset_class = LegFilters

    @extend_schema(request=ExclusionSerializer, responses=LegSerializer)
    @action(detail=True, methods=["post"])
    def exclusion(self, request: Request, **_lookup: Any) -> Response:
        """The repo seller excludes its return leg, or sends it (art. 4.4.3.6)."""
        set_excluded(actor=self.actor, leg=self.get_object(), **validated(ExclusionSerializer, request))
        return self.retrieve(request)
