"""Foreign clients identified after settlement, on pages and in the API."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, User
from clearing.foreign.models import Identification
from clearing.foreign.services import ARTICLE, awaiting_identification, check_identification, identify
from clearing.netting.certificate import certificate
from clearing.trades.models import Fraction, Side
from core import formats
from core.access import Right
from core.refusals import Refusal, Text
from core.web.columns import Badge, Figure
from core.web.forms import NumberField
from core.web.pages import PAGE_SIZE, ListPage, UserView
from core.web.reviewed import ReviewedActPage
from core.web.viewsets import AnyAccept, ReadApi, code_of, validated
from core.words.codes import who

IDENTIFICATIONS = Identification.objects.select_related("fraction__trade", "fraction__account", "account__member")
FRACTIONS = Fraction.objects.open().filter(account__is_unknown_foreign=True).select_related("trade", "account__member")


def _awaiting(user: User) -> QuerySet:
    return awaiting_identification().visible_to(user).select_related("trade", "account__member")


def _account_named(code: str, fraction: Fraction) -> Account:
    if account := Account.objects.filter(member=fraction.account.member_id, code=code.upper()).first():
        return account
    raise Refusal("unknown_account", _("The member has no such account."), ARTICLE, field="account")


def _facts(fraction: Fraction, account: Account, quantity: int) -> list[tuple[Text, Any]]:
    ends = (fraction.account.title, account.title)
    source, target = ends if fraction.side == Side.BUY else ends[::-1]
    return [
        (_("Member"), account.member),
        (_("Trade"), f"{fraction.trade} · {fraction.get_side_display()}"),
        (_("Settlement date"), formats.day(fraction.settlement_date)),
        (_("Shares"), f"{formats.number(quantity)} {fraction.trade.symbol}"),
        (_("From account"), source),
        (_("To account"), target),
    ]


def identification_certificate(item: Identification) -> HttpResponse:
    facts = _facts(item.fraction, item.account, item.shares)
    facts.append((_("Requested by"), f"{who(item.requested_by)} · {formats.moment(item.requested_at)}"))
    title = " · ".join((gettext("Identification of a foreign client"), str(item.pk)))
    return certificate(
        f"identification-{item.pk}", title=title, status=item.get_status_display(), article=ARTICLE, facts=facts
    )


class IdentificationTable(tables.Table):
    id = tables.Column(_("Certificate (PDF)"), linkify=("identification-pdf", [tables.A("pk")]))
    requested_at = tables.Column(_("Time"))
    trade = tables.Column(_("Trade"), accessor="fraction__trade__trade")
    side = tables.Column(_("Side"), accessor="fraction__side")
    symbol = tables.Column(_("Instrument"), accessor="fraction__trade__symbol")
    account = tables.Column(_("Account"))
    holder = tables.Column(_("Holder"), accessor="account__name")
    shares = Figure(_("Shares"))
    status = Badge(_("Status"))


class IdentificationList(ListPage):
    access = Right.READ_FIRM
    template_name = "foreign/identifications.html"
    title = _("Foreign clients")
    intro = _("Name the client of a trade that settled for an unknown foreign client. Only shares move (art. 4.3.1.4).")
    empty_text = _("No foreign client has been identified after settlement.")
    queryset = IDENTIFICATIONS
    table_class = IdentificationTable
    export_name = "identifications"
    current_by = ("requested_at",)
    still_open = Q(status=Identification.Status.SENT)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(awaiting=_awaiting(self.actor).order_by("id")[:PAGE_SIZE], **kwargs)


class IdentifyForm(forms.Form):
    account = forms.CharField(label=_("The client's account"), max_length=5)
    quantity = NumberField(label=_("Shares"))


class IdentifyPage(ReviewedActPage):
    access = Right.ALLOCATE
    title: Text = _("Identify a foreign client")
    intro = _("The depository moves the shares between the unknown client's account and the client's own.")
    queryset = FRACTIONS
    form_class = IdentifyForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade = self.get_object().trade
        self.title = f"{IdentifyPage.title} · {trade.trade} · {trade.symbol}"
        return super().get_context_data(**kwargs)

    def get_initial(self) -> dict[str, Any]:
        left = _awaiting(self.actor).filter(pk=self.get_object().pk).values_list("unidentified", flat=True)
        return {"quantity": left.first()}

    def _terms(self, form: IdentifyForm) -> dict[str, Any]:
        fraction = self.get_object()
        account = _account_named(form.cleaned_data["account"], fraction)
        return {"fraction": fraction, "account": account, "quantity": form.cleaned_data["quantity"]}

    def effect(self, form: IdentifyForm) -> list[tuple[Text, Any]]:
        check_identification(**self._terms(form))
        return _facts(**self._terms(form))

    def confirm(self, form: IdentifyForm) -> HttpResponse:
        identify(actor=self.actor, **self._terms(form))
        return self.done(_("Sent to the depository"), "foreign-clients")


class IdentificationPdf(UserView):
    access = Right.READ_FIRM
    queryset = IDENTIFICATIONS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return identification_certificate(self.get_object())


class IdentificationSerializer(serializers.ModelSerializer):
    trade = code_of("fraction.trade", "trade")
    member = code_of("account.member")
    account = code_of("account")

    class Meta:
        model = Identification
        fields = "__all__"


class UnidentifiedSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    symbol = code_of("trade", "symbol")
    member = code_of("account.member")
    unidentified = serializers.IntegerField()

    class Meta:
        model = Fraction
        fields = ["id", "trade", "side", "symbol", "member", "settlement_date", "quantity", "unidentified"]


class IdentifySerializer(serializers.Serializer):
    fraction = serializers.IntegerField(min_value=1, max_value=10**18)
    account = serializers.CharField(max_length=5)
    quantity = serializers.IntegerField(min_value=1, max_value=10**15)


class IdentificationApi(ReadApi):
    """Foreign clients named after their trades had settled."""

    access = {"read": Right.READ_FIRM, "write": Right.ALLOCATE}
    queryset = IDENTIFICATIONS
    serializer_class = IdentificationSerializer

    @extend_schema(request=IdentifySerializer, responses={201: IdentificationSerializer})
    def create(self, request: Request) -> Response:
        """Name the client of all or part of a fraction that is awaiting it."""
        asked = validated(IdentifySerializer, request)
        fraction = get_object_or_404(FRACTIONS.visible_to(self.actor), pk=asked["fraction"])
        account = _account_named(asked["account"], fraction)
        made = identify(actor=self.actor, fraction=fraction, account=account, quantity=asked["quantity"])
        return Response(IdentificationSerializer(made).data, status=201)

    @extend_schema(responses=UnidentifiedSerializer(many=True), filters=False)
    @action(detail=False)
    def awaiting(self, request: Request) -> Response:
        """Settled fractions whose client is still unknown."""
        page = self.paginate_queryset(_awaiting(self.actor))
        return self.get_paginated_response(UnidentifiedSerializer(page, many=True).data)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Its certificate."""
        return identification_certificate(self.get_object())
