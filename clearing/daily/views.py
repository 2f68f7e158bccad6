from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from accounts.members.filters import MemberFilterSet
from clearing.charges.models import Charge, DailySettlement
from core import formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Pesos
from core.web.filters import DayFilter, OneOf
from core.web.pages import ListPage
from core.web.viewsets import ListApi, code_of

CHARGES = Charge.objects.select_related("member", "account", "settlement")
RECENT_SETTLEMENTS = 8


class ChargeFilters(MemberFilterSet):
    computed_on = DayFilter(label=_("Computed on"))
    concept = OneOf(label=_("Concept"), choices=Charge.Concept.choices)
    settlement = django_filters.NumberFilter(
        "settlement_id", widget=forms.HiddenInput(), decimal_places=0, max_digits=18
    )


def origin_of(record: Charge) -> str | None:
    if record.concept == Charge.Concept.DEFAULT_FUND:
        return reverse("default-fund")
    if path := record.facts.get("path"):
        return path
    if record.concept == Charge.Concept.POSITION and record.account:
        criteria = f"member={record.member.code}&account={record.account.code}&business_date={record.computed_on}"
        return f"{reverse('margin-closes')}?{criteria}"
    return reverse("member-limits", args=[record.member.code]) if record.concept.endswith("_guarantee") else None


class ChargeTable(tables.Table):
    computed_on = tables.Column(_("Computed on"))
    member = tables.Column(_("Member"), accessor="member__code")
    account = tables.Column(_("Account"), accessor="account__code")
    concept = tables.Column(_("Concept"))
    arithmetic = tables.Column(_("How it adds up"), orderable=False, attrs={"td": {"class": "wrap"}})
    amount = Pesos(_("Amount"), linkify=origin_of)
    paid_at = tables.Column(_("Paid at"), accessor="settlement__paid_at", empty_values=())

    class Meta:
        order_by = ("-computed_on", "member", "account")

    def render_paid_at(self, record: Charge) -> Text:
        if record.settlement and record.settlement.paid_at:
            return formats.moment(record.settlement.paid_at)
        if record.is_paid_apart and record.concept.endswith("_guarantee"):
            return _("Not collected")
        return _("Paid apart") if record.is_paid_apart else _("Pending")


class ChargeList(ListPage):
    access = Right.READ_FIRM
    template_name = "daily_settlement.html"
    title = _("Daily settlement")
    intro = _("What a close computes is paid the next morning, as one net amount per clearing member (art. 1.8.1.1).")
    queryset = CHARGES
    filterset_class = ChargeFilters
    table_class = ChargeTable
    export_name = "daily-settlement"
    opens_on_last = "computed_on"
    still_open = Q(settlement__paid_at=None, is_paid_apart=False)

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        return [(_("Net cash"), formats.pesos(rows.aggregate(total=Sum("amount", default=0))["total"]))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        recent = (
            DailySettlement.objects.visible_to(self.actor).select_related("member").order_by("-business_date", "member")
        )
        return super().get_context_data(settlements=recent[:RECENT_SETTLEMENTS], **kwargs)


class ChargeSerializer(serializers.ModelSerializer):
    member = code_of("member")
    account = code_of("account", allow_null=True)
    arithmetic = serializers.CharField()

    class Meta:
        model = Charge
        fields = "__all__"


class ChargeApi(ListApi):
    """The items of the daily settlements. One with no `settlement` is due the next morning."""

    access = Right.READ_FIRM
    queryset = CHARGES
    serializer_class = ChargeSerializer
    filterset_class = ChargeFilters


class DailySettlementSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = DailySettlement
        fields = "__all__"


class DailySettlementApi(ListApi):
    """Each clearing member's net payment of a morning."""

    access = Right.READ_FIRM
    queryset = DailySettlement.objects.select_related("member")
    serializer_class = DailySettlementSerializer
    filterset_fields = ["business_date"]
