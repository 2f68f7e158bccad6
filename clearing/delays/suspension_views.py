"""Suspended shares, on pages and in the API."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.delays.models import Suspension
from clearing.delays.suspensions import end_suspension, suspend_share
from core.access import Right
from core.web.forms import DateInput, form_for
from core.web.pages import ActPage, ListPage
from core.web.viewsets import ReadApi, validated
from market.models import Instrument

SUSPENSIONS = Suspension.objects.select_related("instrument")
EFFECT = _(
    "A suspended share is delivered as usual. What is not delivered on its date is settled in cash on the next"
    " business day, with no buy-in (arts. 4.4.3.9, 4.4.3.10)."
)


class SuspensionTable(tables.Table):
    instrument = tables.Column(_("Instrument"), order_by="instrument__symbol")
    starts_on = tables.Column(_("Suspended from"))
    resumes_on = tables.Column(_("Trades again on"))
    reason = tables.Column(_("Reason"))

    class Meta:
        order_by = ("-starts_on",)


class SuspensionList(ListPage):
    access = Right.READ_BOOKS
    title = _("Suspended shares")
    intro = EFFECT
    links = [("suspend-share", _("Record a share's suspension")), ("resume-share", _("End a share's suspension"))]
    empty_text = _("No share has been suspended.")
    queryset = SUSPENSIONS
    table_class = SuspensionTable
    export_name = "suspensions"
    current_by = ("resumes_on",)
    still_open = Q(resumes_on=None)


class SuspendPage(ActPage):
    access = Right.OPERATE
    title = button = _("Record a share's suspension")
    intro = EFFECT
    form_class = form_for(
        Suspension,
        *("instrument", "starts_on", "resumes_on", "reason"),
        starts_on=forms.DateField(label=_("Suspended from"), widget=DateInput),
        resumes_on=forms.DateField(
            label=_("Trades again on"), widget=DateInput, required=False, help_text=_("If it is already known.")
        ),
    )

    def perform(self, form: Any) -> HttpResponse:
        suspend_share(actor=self.actor, suspension=Suspension(**form.cleaned_data))
        return self.done(_("Done"), "suspensions")


class ResumeForm(forms.Form):
    suspension = forms.ModelChoiceField(SUSPENSIONS.order_by("-starts_on"), label=_("Suspension"))
    resumes_on = forms.DateField(
        label=_("Trades again on"), widget=DateInput, help_text=_("Its own first day withdraws a mistaken suspension.")
    )


class ResumePage(ActPage):
    access = Right.OPERATE
    title = button = _("End a share's suspension")
    form_class = ResumeForm

    def perform(self, form: ResumeForm) -> HttpResponse:
        end_suspension(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "suspensions")


class SuspensionSerializer(serializers.ModelSerializer):
    instrument = serializers.SlugRelatedField("symbol", queryset=Instrument.objects.filter(kind="share"))

    class Meta:
        model = Suspension
        fields = "__all__"


class ResumptionSerializer(serializers.Serializer):
    resumes_on = serializers.DateField()


class SuspensionApi(ReadApi):
    """Shares that the exchange has suspended."""

    access = {"read": Right.READ_BOOKS, "write": Right.OPERATE}
    queryset = SUSPENSIONS
    serializer_class = SuspensionSerializer

    @extend_schema(responses={202: None})
    def create(self, request: Request) -> Response:
        """Record one. A second operator approves it."""
        suspend_share(actor=self.actor, suspension=Suspension(**validated(SuspensionSerializer, request)))
        return Response(status=202)

    @extend_schema(request=ResumptionSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        """Say when the share trades again. A second operator approves it."""
        end_suspension(actor=self.actor, suspension=self.get_object(), **validated(ResumptionSerializer, request))
        return Response(status=202)
