"""Requests to split an instruction, on pages and in the API."""

import re
from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, User
from clearing.netting import splitting
from clearing.netting.certificate import certificate
from clearing.netting.models import Instruction, InstructionSplit
from clearing.netting.rules import Netted
from core import formats
from core.access import Right
from core.refusals import Refusal, Text
from core.web.columns import Badge
from core.web.forms import DateInput, NumberField
from core.web.pages import ActPage, ListPage, UserView
from core.web.reviewed import ReviewedActPage
from core.web.viewsets import AnyAccept, ReadApi, code_of, validated
from core.words.codes import who
from market.models import Instrument

SPLITS = InstructionSplit.objects.select_related("account__member", "instrument")
SHARES = Instrument.objects.filter(kind=Instrument.Kind.SHARE)


def _with_account(user: User, asked: dict[str, Any]) -> dict[str, Any]:
    if account := Account.objects.filter(member=user.member_id or 0, code=asked["account"].upper()).first():
        return {**asked, "account": account}
    raise Refusal("unknown_account", _("The member has no such account."), splitting.ARTICLE, field="account")


def _in_words(part: Netted | Instruction) -> str:
    figures = {"quantity": formats.number(-part.quantity), "cash": formats.pesos(part.cash)}
    return gettext("%(quantity)s shares, for %(cash)s") % figures


def _listed(parts: Iterable[int]) -> str:
    return "; ".join(map(formats.number, parts))


def _facts(request: InstructionSplit) -> list[tuple[Text, Any]]:
    instructions = Instruction.objects.filter(pk__in=request.instruction_ids).order_by("id")
    return [
        (_("Member"), request.account.member),
        (_("Account"), request.account.title),
        (_("Instrument"), request.instrument),
        (_("Trade date"), formats.day(request.trade_date)),
        (_("Settlement date"), formats.day(request.settlement_date)),
        (_("Parts"), _listed(request.parts)),
        (_("Requested by"), f"{who(request.requested_by)} · {formats.moment(request.requested_at)}"),
        *((f"{_('Instruction')} {each.pk}", _in_words(each)) for each in instructions),
    ]


def split_certificate(request: InstructionSplit) -> HttpResponse:
    title = f"{_('Split of an instruction')} · {request.pk}"
    about: dict[str, Any] = {"title": title, "status": request.get_status_display(), "article": splitting.ARTICLE}
    return certificate(f"instruction-split-{request.pk}", facts=_facts(request), **about)


class SplitTable(tables.Table):
    id = tables.Column(_("Request"), linkify=lambda record: record.path)
    settlement_date = tables.Column(_("Settlement date"))
    account = tables.Column(_("Account"))
    instrument = tables.Column(_("Instrument"))
    trade_date = tables.Column(_("Trade date"))
    parts = tables.Column(_("Parts"), orderable=False)
    status = Badge(_("Status"))

    def render_parts(self, value: list[int]) -> str:
        return _listed(value)


class SplitList(ListPage):
    access = Right.READ_FIRM
    title = _("Split instructions")
    intro = _("A delivery can be instructed in parts, if that is asked 15 minutes before netting (art. 4.4.3.5).")
    links = [("split-instruction", _("Split an instruction"))]
    empty_text = _("No instruction has been split.")
    queryset = SPLITS
    table_class = SplitTable
    export_name = "instruction-splits"
    current_by = ("settlement_date",)


class SplitForm(forms.Form):
    account = forms.CharField(label=_("Account"), max_length=5, help_text=_("Or a client of an omnibus account."))
    instrument = forms.ModelChoiceField(SHARES, label=_("Instrument"))
    trade_date = forms.DateField(label=_("Trade date"), widget=DateInput)
    parts = forms.CharField(
        label=_("Parts"), max_length=400, help_text=_("The shares of each, as in 300; 200. The rest is one more part.")
    )

    def clean_parts(self) -> list[int]:
        return [NumberField().to_python(part) for part in re.split(r"[;+]", self.cleaned_data["parts"]) if part.strip()]


class NewSplitPage(ReviewedActPage):
    access = Right.EXTEND
    title = _("Split an instruction")
    intro = SplitList.intro
    form_class = SplitForm

    def effect(self, form: SplitForm) -> list[tuple[Text, Any]]:
        parts = splitting.plan_split(**_with_account(self.actor, form.cleaned_data))
        return [(f"{_('Instruction')} {number}", _in_words(part)) for number, part in enumerate(parts, 1)]

    def confirm(self, form: SplitForm) -> HttpResponse:
        request = splitting.request_split(actor=self.actor, **_with_account(self.actor, form.cleaned_data))
        return self.done(_("Done"), request.path)


class SplitPage(ActPage):
    access = Right.READ_FIRM
    template_name = "netting/split.html"
    queryset = SPLITS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item = self.get_object()
        is_own = self.actor.may(Right.EXTEND) and self.actor.acts_for(item.account.member_id)
        may_withdraw = is_own and item.status == item.Status.WAITING
        return super().get_context_data(item=item, facts=_facts(item), may_withdraw=may_withdraw, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        splitting.withdraw_split(actor=self.actor, request=(item := self.get_object()))
        return self.done(_("Done"), item.path)


class SplitPdf(UserView):
    access = Right.READ_FIRM
    queryset = SPLITS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return split_certificate(self.get_object())


class NewInstructionSplitSerializer(serializers.Serializer):
    account = serializers.CharField(max_length=5)
    instrument = serializers.SlugRelatedField("symbol", queryset=SHARES)
    trade_date = serializers.DateField()
    parts = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**15), min_length=1, max_length=splitting.MOST_PARTS
    )


class InstructionSplitSerializer(serializers.ModelSerializer):
    member = code_of("account.member")
    account = code_of("account")
    instrument = code_of("instrument", "symbol")
    parts = serializers.ListField(child=serializers.IntegerField())
    instruction_ids = serializers.ListField(child=serializers.IntegerField())

    class Meta:
        model = InstructionSplit
        fields = "__all__"


class InstructionSplitApi(ReadApi):
    """Requests that a delivery be instructed in parts."""

    access = {"read": Right.READ_FIRM, "write": Right.EXTEND}
    queryset = SPLITS
    serializer_class = InstructionSplitSerializer

    @extend_schema(request=NewInstructionSplitSerializer, responses={201: InstructionSplitSerializer})
    def create(self, request: Request) -> Response:
        """Until 15 minutes before netting. What the parts leave over is one more."""
        asked = _with_account(self.actor, validated(NewInstructionSplitSerializer, request))
        return Response(InstructionSplitSerializer(splitting.request_split(actor=self.actor, **asked)).data, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdrawal(self, request: Request, pk: str) -> Response:
        """Until the same deadline."""
        splitting.withdraw_split(actor=self.actor, request=self.get_object())
        return self.retrieve(request)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Its certificate."""
        return split_certificate(self.get_object())
