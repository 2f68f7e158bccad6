from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.sas.holds import hold_account
from accounts.sas.models import Account
from core.access import Right
from core.web.pages import ActPage
from core.web.viewsets import RowApi, validated


class HoldForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)
    is_held = forms.BooleanField(required=False, widget=forms.HiddenInput)


class HoldPage(ActPage):
    access = Right.OPERATE
    queryset = Account.objects.select_related("member")
    form_class = HoldForm
    button = _("Ask for approval")

    def get_initial(self) -> dict[str, Any]:
        account = self.get_object()
        act = _("Lift the suspension") if account.is_held else _("Suspend")
        self.title = f"{act}: {account}"
        return {"is_held": not account.is_held}

    def perform(self, form: Any) -> HttpResponse:
        hold_account(actor=self.actor, account=self.get_object(), **form.cleaned_data)
        return self.done(_("Done"), "account", **self.kwargs)


class HoldSerializer(serializers.Serializer):
    is_held = serializers.BooleanField()
    reason = serializers.CharField(max_length=200)


class HoldApi(RowApi):
    access = Right.OPERATE
    queryset = Account.objects.all()

    @extend_schema(request=HoldSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Suspend an account for the clearing house, or lift that. A second operator approves it."""
        hold_account(actor=self.actor, account=self.get_object(), **validated(HoldSerializer, request))
        return Response(status=204)
