"""The pages and API routes with which operators enter and return a member's collateral."""

from typing import Any

from django import forms
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member
from core import clock, formats
from core.access import Right
from core.refusals import Refusal, Text
from core.web.reviewed import ReviewedActPage
from core.web.viewsets import VisibleSet, validated
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import CollateralRequest, Purpose
from guarantees.requests import services
from guarantees.requests.api import CollateralRequestSerializer, DepositSerializer
from guarantees.requests.by_operators import enter_collateral, return_collateral
from guarantees.requests.forms import DepositForm, account_named, deposit_effect

MEMBERS = Member.objects.exclude(status=Member.Status.WITHDRAWN).order_by("code")
LONGEST_REASON = 300


class OrderForm(DepositForm):
    member = forms.ModelChoiceField(MEMBERS, label=_("Member"), to_field_name="code")
    purpose = forms.ChoiceField(
        label=_("Purpose"), choices=[each for each in Purpose.choices if each[0] != Purpose.REPO]
    )
    account = forms.CharField(label=_("Account"), max_length=5, required=False)
    reason = forms.CharField(label=_("Reason"), max_length=LONGEST_REASON)

    field_order = ["member"]


def _place(values: dict[str, Any]) -> dict[str, Any]:
    account = account_named(values["member"], values["account"])
    return {"account": account, **{name: values[name] for name in ("member", "purpose", "instrument")}}


def _terms(values: dict[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in ("quantity", "reason", "key")}


class EnterPage(ReviewedActPage):
    access = Right.OPERATE
    title = _("Enter collateral for a member")
    intro = _("After a second operator approves, it is asked of the depository or the payment system.")
    form_class = OrderForm

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        holding = services.holding_for(**_place(form.cleaned_data))
        return [(_("Purpose"), str(holding)), *deposit_effect(holding, form.cleaned_data["quantity"])]

    def confirm(self, form: Any) -> HttpResponse:
        request = enter_collateral(actor=self.actor, **_place(form.cleaned_data), **_terms(form.cleaned_data))
        return self.done(_("The request is submitted."), request.path)


class ReturnPage(ReviewedActPage):
    access = Right.OPERATE
    title = _("Return collateral to a member")
    intro = _("Only an excess goes back, after a second operator approves (art. 1.6.5.6).")
    form_class = OrderForm

    def _holding(self, form: Any) -> Any:
        holding = HOLDINGS.filter(**_place(form.cleaned_data), quantity__gt=F("leaving")).first()
        if holding is None:
            raise Refusal("no_collateral", _("The member has posted no such collateral."), field="instrument")
        return holding

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        holding, quantity = self._holding(form), form.cleaned_data["quantity"]
        exposures.refresh_if_free()
        services.check_release(Basis(clock.today()), holding, quantity, substitute=None)
        return [
            (_("Purpose"), str(holding)),
            (_("Release"), holding.in_words(quantity)),
            (_("Left posted"), holding.in_words(holding.quantity - holding.reserved - holding.leaving - quantity)),
            (
                _("To be executed"),
                formats.moment(services.due_time(CollateralRequest.Kind.RELEASE, holding, clock.now())),
            ),
        ]

    def confirm(self, form: Any) -> HttpResponse:
        request = return_collateral(actor=self.actor, holding=self._holding(form), **_terms(form.cleaned_data))
        return self.done(_("The request is submitted."), request.path)


class CollateralEntrySerializer(DepositSerializer):
    member = serializers.SlugRelatedField("code", queryset=MEMBERS)
    reason = serializers.CharField(max_length=LONGEST_REASON)


class CollateralReturnSerializer(serializers.Serializer):
    holding = serializers.IntegerField()
    quantity = serializers.IntegerField(min_value=1)
    reason = serializers.CharField(max_length=LONGEST_REASON)
    key = serializers.CharField(max_length=80, default="")


class CollateralOrderApi(VisibleSet):
    access = Right.OPERATE

    @extend_schema(request=CollateralEntrySerializer, responses={201: CollateralRequestSerializer})
    @action(detail=False, methods=["post"])
    def entries(self, request: Request) -> Response:
        """An operator enters collateral for a member. It awaits approval (202)."""
        body = validated(CollateralEntrySerializer, request)
        made = enter_collateral(actor=self.actor, **_place(body), **_terms(body))
        return Response(CollateralRequestSerializer(made).data, status=201)

    @extend_schema(request=CollateralReturnSerializer, responses={201: CollateralRequestSerializer})
    @action(detail=False, methods=["post"])
    def returns(self, request: Request) -> Response:
        """An operator returns a member's excess. It awaits approval (202)."""
        body = validated(CollateralReturnSerializer, request)
        holding = get_object_or_404(HOLDINGS.visible_to(self.actor), pk=body["holding"])
        made = return_collateral(actor=self.actor, holding=holding, **_terms(body))
        return Response(CollateralRequestSerializer(made).data, status=201)
