"""Give-ups, on pages and in the API."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member
from clearing.derivatives.give_up import decide_give_up, request_give_up
from clearing.derivatives.models import GiveUp
from clearing.trades.models import Fraction
from core import formats
from core.access import Right
from core.actors import require
from core.web.bulk import Tick, act_on_each, ticked
from core.web.columns import Badge, Figure
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage
from core.web.viewsets import DecisionSerializer, ReadApi, code_of, validated

GIVE_UPS = GiveUp.objects.select_related("fraction__trade", "fraction__account__member", "member")


class GiveUpTable(tables.Table):
    chosen = Tick()
    trade = tables.Column(_("Trade"), accessor="fraction__trade__trade")
    status = Badge(_("Status"))
    giver = tables.Column(_("From"), accessor="fraction__account__member__code")
    member = tables.Column(_("To"), accessor="member__code")
    reference = tables.Column(_("Reference"))
    side = tables.Column(_("Side"), accessor="fraction__side")
    symbol = tables.Column(_("Instrument"), accessor="fraction__trade__symbol")
    quantity = Figure(_("Quantity"), accessor="fraction__quantity")
    price = Figure(_("Price"), accessor="fraction__trade__price", write=formats.price)


class GiveUpList(ListPage):
    access = Right.READ_FIRM
    template_name = "derivatives/give_ups.html"
    title = _("Give-ups")
    intro = _("To give a derivative up, open its trade. It moves at its own price, with its result (art. 1.4.2.6).")
    queryset = GIVE_UPS
    table_class = GiveUpTable
    export_name = "give-ups"
    refreshes = True

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.actor, Right.ALLOCATE)
        account = "".join(filter(str.isalnum, request.POST.get("account", "")))[:10]
        terms: dict[str, Any] = {"actor": self.actor, "approve": "approve" in request.POST, "account": account}
        chosen = self.rows().filter(pk__in=ticked(request)).order_by("id")
        act_on_each(request, chosen, lambda each: decide_give_up(give_up=each, **terms))
        return redirect("give-ups")


class GiveUpPage(ActPage):
    access = Right.ALLOCATE
    title = button = _("Give a trade up")
    queryset = Fraction.objects.open()
    form_class = form_for(
        GiveUp,
        "member",
        "reference",
        member=forms.ModelChoiceField(Member.objects.filter(status="active"), label=_("To")),
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fraction = self.get_object()
        self.intro = f"{fraction} · {fraction.get_side_display()} {fraction.quantity} {fraction.trade.symbol}"
        return super().get_context_data(**kwargs)

    def perform(self, form: Any) -> HttpResponse:
        request_give_up(actor=self.actor, fraction=self.get_object(), **form.cleaned_data)
        return self.done(_("The request is recorded."), "give-ups")


class GiveUpSerializer(serializers.ModelSerializer):
    fraction = serializers.IntegerField(source="fraction_id", max_value=10**18)
    member = serializers.SlugRelatedField("code", queryset=Member.objects.all())
    trade = code_of("fraction.trade", "trade")
    symbol = code_of("fraction.trade", "symbol")
    price = code_of("fraction.trade", "price")
    side = code_of("fraction", "side")
    quantity = serializers.IntegerField(source="fraction.quantity", read_only=True)

    class Meta:
        model = GiveUp
        exclude = ["account"]
        read_only_fields = ["requested_at", "status"]


class GiveUpDecisionSerializer(DecisionSerializer):
    account = serializers.CharField(max_length=5, required=False, help_text="Named by the receiving member.")


class GiveUpApi(ReadApi):
    """Give-ups of derivatives (art. 1.4.2.6)."""

    access = {"read": Right.READ_FIRM, "write": Right.ALLOCATE}
    queryset = GIVE_UPS
    serializer_class = GiveUpSerializer

    def create(self, request: Request) -> Response:
        """Offer one of the member's fractions to another member."""
        terms = validated(GiveUpSerializer, request)
        fraction = get_object_or_404(Fraction.objects.visible_to(self.actor), pk=terms.pop("fraction_id"))
        return Response(
            GiveUpSerializer(request_give_up(actor=self.actor, fraction=fraction, **terms)).data, status=201
        )

    @extend_schema(request=GiveUpDecisionSerializer, responses=GiveUpSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """The receiving member answers, and then its clearing member."""
        decide_give_up(actor=self.actor, give_up=self.get_object(), **validated(GiveUpDecisionSerializer, request))
        return self.retrieve(request)
