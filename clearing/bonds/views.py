"""Open simultáneas, coupons and prior guarantees, on pages and in the API."""

from collections.abc import Callable
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Exists, OuterRef, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.members.filters import MemberFilterSet
from accounts.models import Member
from accounts.segments import segment_of
from clearing.bonds import prior
from clearing.bonds.models import CouponClaim, PriorGuarantee
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import bounds, clock, formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Figure, Pesos
from core.web.filters import CodeFilter, DayFilter
from core.web.forms import NumberField
from core.web.pages import ActPage, ListPage
from core.web.viewsets import ListApi, code_of, validated
from guarantees import exposures

CLAIMS = CouponClaim.objects.select_related("coupon__bond", "member", "account", "trade")
PRIOR_GUARANTEES = PriorGuarantee.objects.select_related("member")


class OpenFilters(django_filters.FilterSet):
    member = CodeFilter("account__member__code", label=_("Member"))
    account = CodeFilter("account__code", label=_("Account"))
    symbol = CodeFilter("trade__symbol", label=_("Instrument"))
    settlement_date = DayFilter(label=_("Return date"))


class OpenTable(tables.Table):
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda record: record.trade.path)
    account = tables.Column(_("Account"), order_by=("account__member__code", "account__code"))
    role = tables.Column(_("Side"), order_by="side")
    symbol = tables.Column(_("Instrument"), accessor="trade__symbol")
    quantity = Figure(_("Nominal"))
    amount = Pesos(_("Initial amount"))
    return_amount = Pesos(_("Final amount"))
    settlement_date = tables.Column(_("Return date"))
    next_coupon = tables.Column(_("Next coupon"), orderable=False)

    class Meta:
        order_by = ("settlement_date",)

    def value_account(self, value: Any) -> str:
        return str(value)


class OpenList(ListPage):
    access = Right.READ_BOOKS
    title = _("Simultáneas")
    intro = _("Those whose bonds are still to come back. The buyer passes on each coupon that falls meanwhile.")
    empty_text = _("No simultánea is open.")
    links = [("coupons", _("Coupons of bonds")), ("prior-guarantees", _("Prior guarantees"))]
    queryset = Fraction.objects.select_related("trade__instrument", "account__member")
    filterset_class = OpenFilters
    table_class = OpenTable
    export_name = "simultaneas"

    def rows(self) -> QuerySet:
        to_return = Leg.objects.unfinished().filter(trade=OuterRef("trade"), kind=Leg.Kind.RETURN)
        return self.visible().filter(Exists(to_return), closed_by=None, account__book=prior.BOOK)

    def completer(self) -> Callable[[Any], Any]:
        today = clock.today()

        def complete(fraction: Any) -> Any:
            bond = fraction.trade.instrument.bond
            coming = bond.coupon_dates(today, fraction.settlement_date) if bond and bond.rate else []
            fraction.role, fraction.next_coupon = str(fraction.trade.role_on(fraction.side)), next(iter(coming), None)
            return fraction

        return complete


class CouponFilters(MemberFilterSet):
    account = CodeFilter("account__code", label=_("Account"))
    symbol = CodeFilter("coupon__bond__symbol", label=_("Instrument"))
    trade = django_filters.CharFilter("trade__trade", label=_("Trade"))
    due_on = DayFilter("coupon__due_on", label=_("Coupon date"))


class CouponTable(tables.Table):
    due_on = tables.Column(_("Coupon date"), accessor="coupon__due_on")
    symbol = tables.Column(_("Instrument"), accessor="coupon__bond__symbol")
    member = tables.Column(_("Member"), accessor="member__code")
    account = tables.Column(_("Account"), accessor="account__code")
    trade = tables.Column(
        _("Trade"),
        accessor="trade__trade",
        default=_("Pledged bond"),
        linkify=lambda record: record.trade and record.trade.path,
    )
    nominal = Figure(_("Nominal"))
    rate = Figure(_("Coupon"), accessor="coupon__bond__coupon", write=formats.percent)
    amount = Pesos(_("Amount"))

    class Meta:
        order_by = ("-due_on",)


class CouponList(ListPage):
    access = Right.READ_FIRM
    title = _("Coupons of bonds")
    intro = _(
        "Computed at the close before the coupon falls, and paid in the next daily settlement. "
        "A buyer passes it to its seller, and a pledged bond earns it for its owner."
    )
    empty_text = _("No coupon has fallen yet.")
    queryset = CLAIMS
    filterset_class = CouponFilters
    table_class = CouponTable
    export_name = "coupons"

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        return [(_("Net cash"), formats.pesos(rows.aggregate(net=Sum("amount", default=0))["net"]))]


class CouponSerializer(serializers.ModelSerializer):
    symbol = code_of("coupon.bond", "symbol")
    due_on = serializers.DateField(source="coupon.due_on")
    computed_on = serializers.DateField(source="coupon.computed_on")
    member = code_of("member")
    account = code_of("account", allow_null=True)
    trade = code_of("trade", "trade", allow_null=True, help_text="Null for a pledged bond.")

    class Meta:
        model = CouponClaim
        exclude = ["coupon"]


class CouponApi(ListApi):
    """What each account received or passed on of a bond's coupon."""

    access = Right.READ_FIRM
    queryset = CLAIMS
    serializer_class = CouponSerializer
    filterset_class = CouponFilters


def _in_force() -> QuerySet[PriorGuarantee]:
    """Each member's present one, and those to come."""
    begun = PriorGuarantee.objects.filter(effective_from__lte=clock.today())
    replaced = begun.filter(member=OuterRef("member"), pk__gt=OuterRef("pk"))
    return PRIOR_GUARANTEES.exclude(Exists(replaced))


def _with_standing(row: Any) -> Any:
    standing = prior.standing_of(row.member, row.amount)
    row.held, row.missing = standing.held, standing.missing
    return row


class PriorTable(tables.Table):
    member = tables.Column(_("Member"), accessor="member__code")
    effective_from = tables.Column(_("In force from"))
    amount = Pesos(_("Amount"))
    held = Pesos(_("Collateral"), orderable=False)
    missing = Pesos(_("Shortfall"), orderable=False)
    reason = tables.Column(_("Reason"))


class PriorList(ListPage):
    access = Right.READ_FIRM
    title = _("Prior guarantees")
    intro = _(
        "A member's simultáneas wait until its own fixed income accounts hold this much collateral, "
        "beyond their margin at the last close."
    )
    empty_text = _("No prior guarantee is asked for.")
    links = [("set-prior-guarantee", _("Set a member's prior guarantee"))]
    table_class = PriorTable

    def rows(self) -> QuerySet:
        return _in_force().visible_to(self.actor)  # type: ignore[attr-defined]

    def completer(self) -> Callable[[Any], Any]:
        exposures.refresh_if_free()
        return _with_standing


class PriorForm(forms.Form):
    member = forms.ModelChoiceField(Member.objects.none(), label=_("Member"), to_field_name="code")
    amount = NumberField(label=_("Amount"), allow_zero=True)
    reason = forms.CharField(label=_("Reason"), max_length=200)


class PriorPage(ActPage):
    access = Right.OPERATE
    title = _("Set a member's prior guarantee")
    intro = _("It applies from the next business day. Zero ends it.")
    button = _("Ask for approval")
    form_class = PriorForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["member"].queryset = Member.objects.in_segment(segment_of(prior.BOOK).code).order_by("code")
        return form

    def perform(self, form: PriorForm) -> HttpResponse:
        prior.set_prior_guarantee(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "prior-guarantees")


class PriorGuaranteeSerializer(serializers.ModelSerializer):
    member = serializers.CharField(source="member.code", max_length=10)
    amount = serializers.IntegerField(min_value=0, max_value=bounds.PESOS - 1)

    class Meta:
        model = PriorGuarantee
        fields = "__all__"
        read_only_fields = ["effective_from"]


class PriorGuaranteeApi(ListApi):
    """What members must hold before their simultáneas are accepted. A member's later row replaces its earlier ones."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = PRIOR_GUARANTEES
    serializer_class = PriorGuaranteeSerializer

    @extend_schema(responses={201: PriorGuaranteeSerializer})
    def create(self, request: Request) -> Response:
        """An operator sets one, from the next business day. It awaits approval (202)."""
        body = validated(PriorGuaranteeSerializer, request)
        member = get_object_or_404(Member, code=body.pop("member")["code"])
        row = prior.set_prior_guarantee(actor=self.actor, member=member, **body)
        return Response(PriorGuaranteeSerializer(row).data, status=201)
