from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.halts.models import Halt
from clearing.halts.services import halt_market, lift_halt
from core import clock
from core.access import Right
from core.web.forms import DateInput, form_for
from core.web.pages import ActPage, ListPage
from core.web.viewsets import ReadApi, validated


class HaltTable(tables.Table):
    day = tables.Column(_("Date"))
    segment = tables.Column(_("Segment"), default=_("Every segment"))
    starts = tables.TimeColumn(verbose_name=_("Halted from"), format="H:i")
    lifted_at = tables.TimeColumn(verbose_name=_("Lifted at"), format="H:i")
    reason = tables.Column(_("Reason"))


class HaltList(ListPage):
    access = Right.READ
    title = _("Halts of the market")
    intro = _("During a halt no new trade is accepted. Settlement, collateral and the close go on.")
    empty_text = _("The market has never been halted.")
    queryset = Halt.objects.all()
    table_class = HaltTable
    current_by = ("day",)
    links = [("halt-market", _("Halt the market")), ("lift-halt", _("Lift a halt"))]


class HaltPage(ActPage):
    access = Right.OPERATE
    title = _("Halt the market")
    intro = HaltList.intro
    button = _("Ask for approval")
    form_class = form_for(
        Halt, "day", "segment", "reason", day=forms.DateField(label=_("Date"), widget=DateInput, initial=clock.today)
    )

    def perform(self, form: forms.Form) -> HttpResponse:
        halt_market(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "halts")


class LiftForm(forms.Form):
    halt = forms.ModelChoiceField(Halt.objects.none(), label=_("Halt"))


class LiftPage(ActPage):
    access = Right.OPERATE
    title = _("Lift a halt")
    button = _("Ask for approval")
    form_class = LiftForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["halt"].queryset = Halt.objects.filter(day__gte=clock.today(), lifted_at=None).order_by("day")
        return form

    def perform(self, form: LiftForm) -> HttpResponse:
        lift_halt(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "halts")


class HaltSerializer(serializers.ModelSerializer):
    class Meta:
        model = Halt
        fields = "__all__"
        read_only_fields = ["starts", "lifted_at"]


class HaltApi(ReadApi):
    """Days, or parts of one, on which no trade is accepted."""

    access = {"read": Right.READ, "write": Right.OPERATE}
    queryset = Halt.objects.all()
    serializer_class = HaltSerializer

    def create(self, request: Request) -> Response:
        """An operator halts the market, or one segment. It awaits approval (202)."""
        halt = halt_market(actor=self.actor, **validated(HaltSerializer, request))
        return Response(HaltSerializer(halt).data, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def lifting(self, request: Request, pk: str) -> Response:
        """An operator lifts the halt. It awaits approval (202)."""
        lift_halt(actor=self.actor, halt=self.get_object())
        return self.retrieve(request)
