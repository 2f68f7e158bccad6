"""Stress risk and the default fund, on pages and in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.members.filters import MemberFilterSet
from core.access import Right
from core.actors import require
from core.web.columns import Pesos
from core.web.filters import DayFilter
from core.web.pages import ListPage
from core.web.viewsets import ListApi, code_of
from guarantees.fund.models import AccountStress, Contribution, MemberStress
from guarantees.fund.sizing import size_fund

STRESSES = MemberStress.objects.select_related("member")
ACCOUNT_STRESSES = AccountStress.objects.filter(stress__replaced_by=0).select_related("stress", "account__member")


class StressFilters(MemberFilterSet):
    business_date = DayFilter(label=_("Business date"))


class StressTable(tables.Table):
    business_date = tables.Column(_("Business date"))
    member = tables.Column(_("Member"), accessor="member__code")
    segment = tables.Column(_("Segment"))
    scenario = tables.Column(_("Worst scenario"), attrs={"td": {"class": "wrap"}})
    risk = Pesos(_("Stress risk"), linkify=lambda record: f"{reverse('stress-accounts')}?stress={record.pk}")


class FundPage(ListPage):
    access = Right.READ_FIRM
    template_name = "guarantees/fund.html"
    title = _("Stress and default fund")
    intro = _("The fund covers the two members with the largest average stress risk of the quarter (art. 1.6.2.9).")
    queryset = STRESSES
    filterset_class = StressFilters
    table_class = StressTable
    export_name = "stress"
    opens_on_last = "business_date"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sized = Contribution.objects.visible_to(self.actor).select_related("member")
        latest = sized.order_by("member_id", "segment", "-id").distinct("member_id", "segment")
        in_force = [each for each in latest if each.segment in each.member.segments]
        return super().get_context_data(contributions=in_force, **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        size_fund(actor=self.actor)
        return redirect("default-fund")


class AccountStressFilters(django_filters.FilterSet):
    stress = django_filters.NumberFilter("stress_id", widget=forms.HiddenInput(), decimal_places=0, max_digits=18)
    business_date = DayFilter("stress__business_date", label=_("Business date"))


class AccountStressTable(tables.Table):
    business_date = tables.Column(_("Business date"), accessor="stress__business_date")
    account = tables.Column(_("Account"))
    loss = Pesos(_("Loss in the scenario"))
    cover = Pesos(_("Margin or collateral"))
    risk = Pesos(_("Stress risk"))

    class Meta:
        order_by = ("-business_date", "-risk")


class AccountStressList(ListPage):
    access = Right.READ_FIRM
    title = _("Stress risk by account")
    intro = _("Loss less cover, in the member's worst scenario. Only its own account can count below zero.")
    queryset = ACCOUNT_STRESSES
    filterset_class = AccountStressFilters
    table_class = AccountStressTable
    export_name = "stress-by-account"
    opens_on_last = "business_date"


class MemberStressSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = MemberStress
        fields = "__all__"


class StressApi(ListApi):
    """Each clearing member's stress risk at each close."""

    access = Right.READ_FIRM
    queryset = STRESSES
    serializer_class = MemberStressSerializer
    filterset_class = StressFilters


class AccountStressSerializer(serializers.ModelSerializer):
    account = serializers.CharField()

    class Meta:
        model = AccountStress
        fields = "__all__"


class AccountStressApi(ListApi):
    """Each account's part in it."""

    access = Right.READ_FIRM
    queryset = ACCOUNT_STRESSES
    serializer_class = AccountStressSerializer
    filterset_class = AccountStressFilters


class ContributionSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = Contribution
        fields = "__all__"


class ContributionApi(ListApi):
    """Contributions to the default fund, with each step of their calculation."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = Contribution.objects.select_related("member")
    serializer_class = ContributionSerializer

    @extend_schema(request=None, responses={202: None})
    def create(self, request: Request) -> Response:
        """Size the fund now. A second operator approves it."""
        size_fund(actor=self.actor)
        return Response(status=202)
