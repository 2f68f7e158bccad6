from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Account, Member
from core.access import Right
from core.web.pages import Page
from guarantees.changes.carry import carry_margin
from guarantees.limits.chart import chart_of
from guarantees.margin.models import AccountClose, MemberClose

MOST_ACCOUNTS = 50
CLOSES_SHOWN = 15


def _subject(user: Any, asked: Any) -> tuple[Member, Account | None]:
    members = Member.objects.visible_to(user)
    code = asked.get("member", "").upper() or user.firm_code or members.values_list("code", flat=True).first()
    member = get_object_or_404(members, code=code)
    account = asked.get("account", "").upper()
    return member, get_object_or_404(member.accounts, code=account, omnibus=None) if account else None


def _explained(member: Member, account: Account | None) -> dict[str, Any]:
    carried = carry_margin(member, account)
    codes = dict(member.accounts.values_list("pk", "code"))
    rows = [{"id": pk, "account": codes[pk], **change._asdict()} for pk, change in carried.accounts.items()]
    rows.sort(key=lambda row: (-abs(row["after"] - row["before"]), row["account"]))
    return {"since": carried.since, "total": carried.total._asdict(), "results": rows}


class MarginChangePage(Page):
    access = Right.READ_FIRM
    template_name = "guarantees/changes.html"
    title = _("Why did the margin change?")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        members = list(Member.objects.visible_to(self.actor).values_list("code", flat=True))
        if not members:
            return super().get_context_data()
        member, account = _subject(self.actor, self.request.GET)
        facts = _explained(member, account)
        closes = AccountClose.objects.filter(account=account) if account else MemberClose.objects.filter(member=member)
        history = closes.order_by("-business_date").values_list("business_date", "required", "collateral")
        return super().get_context_data(
            **facts,
            member=member,
            members=members,
            account=account,
            rows=facts["results"][:MOST_ACCOUNTS],
            chart=chart_of(list(history[:CLOSES_SHOWN])[::-1]),
        )


class MarginChangeQuerySerializer(serializers.Serializer):
    member = serializers.CharField(required=False, max_length=10)
    account = serializers.CharField(required=False, max_length=5)


class CausesSerializer(serializers.Serializer):
    before = serializers.IntegerField()
    settlements = serializers.IntegerField()
    prices = serializers.IntegerField()
    parameters = serializers.IntegerField()
    new_trades = serializers.IntegerField()
    after = serializers.IntegerField()


class AccountCausesSerializer(CausesSerializer):
    account = serializers.CharField()


class MarginChangeSerializer(serializers.Serializer):
    since = serializers.DateField(allow_null=True)
    total = CausesSerializer()
    results = AccountCausesSerializer(many=True)


class MarginChangeApi(APIView):
    access = Right.READ_FIRM

    @extend_schema(parameters=[MarginChangeQuerySerializer], responses=MarginChangeSerializer)
    def get(self, request: Request) -> Response:
        """A member's margin at the last close before today, carried to now by its four causes."""
        return Response(MarginChangeSerializer(_explained(*_subject(request.user, request.query_params))).data)
