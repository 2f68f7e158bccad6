"""The MIML, on a page and in the API."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member, User
from clearing.financing.miml import assign_miml, miml_of
from clearing.trades.models import Trade
from core import clock
from core.access import Right
from core.actors import require
from core.web.forms import NumberField
from core.web.pages import PAGE_SIZE, ActPage
from core.web.viewsets import VisibleSet, validated
from market import sessions
from market.parameters import Parameters


def miml_rows(user: User) -> list[dict[str, Any]]:
    today = clock.today()
    next_day = sessions.calendar().add(today, 1)
    members = Member.objects.visible_to(user).select_related("clearing_member").order_by("code")
    return [
        {
            "member": each.member.code,
            "amount": each.amount,
            "used": each.used,
            "free": each.free,
            "next_amount": miml_of(each.member, next_day).amount,
        }
        for each in (miml_of(member, today) for member in members)
    ]


class AssignmentForm(forms.Form):
    member = forms.ModelChoiceField(Member.objects.none(), label=_("Non-clearing member"), empty_label=None)
    amount = NumberField(label=_("Amount"), allow_zero=True)


class MimlPage(ActPage):
    access = Right.READ_FIRM
    template_name = "financing/miml.html"
    title = _("Repo limits and queue")
    form_class = AssignmentForm

    def get_form(self, form_class: Any = None) -> AssignmentForm:
        form: Any = super().get_form()
        form.fields["member"].queryset = Member.objects.filter(clearing_member=self.actor.member_id or 0)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        parameters = Parameters(clock.today())
        return super().get_context_data(
            rows=miml_rows(self.actor),
            waiting=Trade.objects.visible_to(self.actor).filter(status=Trade.Status.WAITING).order_by("id")[:PAGE_SIZE],
            mmo=parameters["mmo"],
            cap=parameters["miml_cap"],
            percent=parameters["miml_share"] * 100,
            **kwargs,
        )

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        require(self.actor, Right.SIGN)
        return super().post(request, *args, **kwargs)

    def perform(self, form: AssignmentForm) -> HttpResponse:
        assign_miml(actor=self.actor, **form.cleaned_data)
        return self.done(_("The assignment applies from the next business day."), "miml")


class MimlAssignmentSerializer(serializers.Serializer):
    member = serializers.CharField(max_length=10)
    amount = serializers.IntegerField(min_value=0, max_value=10**15)


class MimlSerializer(MimlAssignmentSerializer):
    used = serializers.IntegerField()
    free = serializers.IntegerField()
    next_amount = serializers.IntegerField(help_text="From the next business day.")


class MimlApi(VisibleSet):
    access = {"read": Right.READ_FIRM, "write": Right.SIGN}
    queryset = Member.objects.all()
    pagination_class = None

    @extend_schema(responses=MimlSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Each member's MIML today (art. 4.2.1.1)."""
        return Response(miml_rows(self.actor))

    @extend_schema(request=MimlAssignmentSerializer, responses={200: MimlSerializer(many=True)})
    def create(self, request: Request) -> Response:
        """A general member assigns part of its own to a non-clearing member, from the next business day."""
        body = validated(MimlAssignmentSerializer, request)
        member = get_object_or_404(Member.objects.visible_to(self.actor), code=body["member"])
        assign_miml(actor=self.actor, member=member, amount=body["amount"])
        return self.list(request)
