from typing import Any

import django_tables2 as tables
from django.db.models import F, Q, QuerySet, Sum, Value
from django.db.models.functions import Greatest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.members.filters import MemberFilterSet
from accounts.models import Account
from core import formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Pesos
from core.web.filters import CodeFilter, DayFilter
from core.web.pages import ListPage, Page
from guarantees import exposures
from guarantees.collateral.models import Holding
from guarantees.collateral.views import valued_rows
from guarantees.margin.models import AccountClose, Exposure
from guarantees.margin_pages.explanation import margin_at, margin_now
from guarantees.segments import book_kinds


def with_balance(rows: QuerySet) -> QuerySet:
    return rows.select_related("account__member").annotate(
        shortfall=Greatest(F("required") - F("collateral"), Value(0)),
        excess=Greatest(F("collateral") - F("required"), Value(0)),
    )


EXPOSURES = with_balance(Exposure.objects.filter(Q(required__gt=0) | Q(collateral__gt=0)))
CLOSES = with_balance(AccountClose.objects.all())
MARGIN_ACCOUNTS = Account.objects.filter(omnibus=None).select_related("member")


def breakdown_url(record: Any) -> str:
    return reverse("margin-close" if isinstance(record, AccountClose) else "margin-account", args=[record.pk])


class ExposureFilters(MemberFilterSet):
    member_field = "account__member__code"
    account = CodeFilter("account__code", label=_("Account"))


class CloseFilters(ExposureFilters):
    business_date = DayFilter(label=_("Date"))


class ExposureTable(tables.Table):
    member = tables.Column(_("Member"), accessor="account__member__code")
    account = tables.Column(_("Account"), accessor="account__title", order_by="account__code")
    required = Pesos(_("Margin"), linkify=breakdown_url)
    collateral = Pesos(_("Collateral"), linkify=breakdown_url)
    shortfall = Pesos(_("Shortfall"))
    excess = Pesos(_("Excess"))

    class Meta:
        order_by = ("-shortfall",)


class CloseTable(ExposureTable):
    business_date = tables.Column(_("Date"))

    class Meta:
        sequence = ("business_date", "...")
        order_by = ("-business_date", "member", "account")


class ExposureList(ListPage):
    access = Right.READ_FIRM
    title = _("Margin now")
    intro = _("At the latest closing prices. What is still short at the close is debited the next morning.")
    queryset = EXPOSURES
    filterset_class = ExposureFilters
    table_class = ExposureTable
    export_name = "margin"
    links = [("what-if", _("What if…")), ("margin-closes", _("Past closes"))]

    def rows(self) -> QuerySet:
        exposures.refresh_if_free()
        return self.visible()

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        sums = rows.aggregate(margin=Sum("required"), short=Sum("shortfall"))
        return [(_("Margin"), formats.pesos(sums["margin"] or 0)), (_("Shortfall"), formats.pesos(sums["short"] or 0))]


class CloseList(ListPage):
    access = Right.READ_FIRM
    title = _("Margin at past closes")
    intro = _("Each close stays as it was computed, whatever has changed since.")
    queryset = CLOSES.defer("lines")
    filterset_class = CloseFilters
    table_class = CloseTable
    export_name = "margin-closes"
    opens_on_last = "business_date"


class BreakdownPage(Page):
    access = Right.READ_FIRM
    template_name = "guarantees/breakdown.html"
    title = pgettext_lazy("heading", "Margin")
    queryset: Any = MARGIN_ACCOUNTS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account = self.get_object()
        held = valued_rows(Holding.objects.filter(account=account, quantity__gt=0))
        exposures.refresh_if_free()
        collateral = sum(Exposure.objects.filter(account=account).values_list("collateral", flat=True))
        facts = {"holdings": held, "limits_shares": book_kinds()[account.book].terms_for_shares}
        return self._context(account, margin_now(account), collateral) | facts

    def _context(self, account: Account, margin: dict[str, Any], collateral: int) -> dict[str, Any]:
        total = sum(line["amount"] for line in margin["lines"])
        facts = {
            "subject": account,
            "total": total,
            "collateral": collateral,
            "balance": collateral - margin["required"],
        }
        return super().get_context_data(**margin, **facts)


class CloseBreakdownPage(BreakdownPage):
    queryset = CLOSES

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        close = self.get_object()
        return self._context(close.account, margin_at(close), close.collateral)
