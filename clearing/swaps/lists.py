"""The lists of swaps, of who holds them, and of what each close paid."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.models import Swap, SwapMark, SwapSide
from accounts.swaps.models import Share
from clearing.swaps.explanation import reported_roles
from clearing.swaps.models import SwapRequest
from core import clock, formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Badge, Figure, Pesos
from core.web.filters import CodeFilter, DayFilter, OneOf
from core.web.pages import ListPage

FIGURES = ("value", "variation", "coupon", "price_alignment")
SIDES = SwapSide.objects.select_related("swap", "account__member")
_MARKS = SwapMark.objects.standing().filter(swap=OuterRef("swap")).order_by("-business_date")
POSITIONS = SIDES.open().annotate(
    value=Share(Subquery(_MARKS.values("value")[:1])), valued_on=Subquery(_MARKS.values("business_date")[:1])
)
REQUESTS = SwapRequest.objects.select_related("swap", "side__account__member", "target_member", "target")


def results_at(sides: Any, day: date) -> QuerySet[SwapSide]:
    """Each side's part of that close's figures."""
    shares = {name: Share(F(f"mark__{name}")) for name in FIGURES}
    return sides.at_close(day).annotate(business_date=F("mark__business_date"), **shares)


class SwapFilters(django_filters.FilterSet):
    date = DayFilter(label=_("Trade date"))
    trade = django_filters.CharFilter(label=_("Trade"))
    status = OneOf(label=_("Status"), choices=Swap.Status.choices)


class SwapTable(tables.Table):
    trade = tables.Column(_("Trade"), linkify=lambda record: record.path)
    date = tables.Column(_("Trade date"))
    pays = tables.Column(_("Pays fixed"), orderable=False)
    receives = tables.Column(_("Receives fixed"), orderable=False)
    notional = Pesos(_("Notional"))
    fixed_rate = Figure(_("Fixed rate"), write=formats.percent)
    start = tables.Column(_("Start"))
    end = tables.Column(_("Maturity"))
    status = Badge(_("Status"))

    class Meta:
        order_by = ("-date",)


class SwapList(ListPage):
    access = Right.READ
    title = _("Reported swaps")
    intro = _("Overnight indexed swaps on the IBR, as they were reported. It opens on today's and on the open ones.")
    empty_text = _("There is no swap.")
    queryset = Swap.objects.all()
    filterset_class = SwapFilters
    table_class = SwapTable
    export_name = "swaps"
    current_by = ("date",)
    still_open = Q(status=Swap.Status.ACCEPTED)
    links = [("upload-swaps", _("Upload swaps"))]

    def completer(self) -> Any:
        def name_parties(swap: Any) -> Swap:
            roles = reported_roles(swap, self.actor)
            swap.pays = f"{swap.payer}/{swap.payer_account}" if SwapSide.Role.PAYER in roles else None
            swap.receives = f"{swap.receiver}/{swap.receiver_account}" if SwapSide.Role.RECEIVER in roles else None
            return swap

        return name_parties


class SideFilters(MemberFilterSet):
    member_field = "account__member__code"
    account = CodeFilter("account__code", label=_("Account"))
    trade = django_filters.CharFilter("swap__trade", label=_("Trade"))


class SideTable(tables.Table):
    member = tables.Column(_("Member"), accessor="account__member__code")
    account = tables.Column(_("Account"), accessor="account__code")
    trade = tables.Column(_("Trade"), accessor="swap__trade", linkify=lambda record: record.swap.path)
    role = tables.Column(_("Side"))
    notional = Pesos(_("Notional"))

    class Meta:
        order_by = ("member", "account", "trade")


class PositionTable(SideTable):
    fixed_rate = Figure(_("Fixed rate"), accessor="swap__fixed_rate", write=formats.percent)
    end = tables.Column(_("Maturity"), accessor="swap__end")
    value = Pesos(_("Value at the last close"), linkify=lambda record: record.swap.path)

    class Meta(SideTable.Meta):
        pass


class PositionList(ListPage):
    access = Right.READ_BOOKS
    title = _("Open swaps")
    intro = _("What each account holds now. A swap's page offers its transfer and its early termination.")
    empty_text = _("There is no open swap.")
    queryset = POSITIONS
    filterset_class = SideFilters
    table_class = PositionTable
    export_name = "open-swaps"

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        return [(_("Value at the last close"), formats.pesos(rows.aggregate(total=Sum("value", default=0))["total"]))]


class ResultFilters(SideFilters):
    """With no date, that of the last close."""

    business_date = DayFilter(label=_("Date"), method="keep")

    def keep(self, rows: QuerySet, _name: str, _day: date) -> QuerySet:
        return rows

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return results_at(super().filter_queryset(queryset), self.form.cleaned_data["business_date"] or last_close())


def last_close() -> date:
    return SwapMark.objects.order_by("business_date").values_list("business_date", flat=True).last() or clock.today()


class ResultTable(SideTable):
    business_date = tables.Column(_("Date"), orderable=False)
    value = Pesos(_("Value"), orderable=False, linkify=lambda record: record.swap.path)
    variation = Pesos(_("Daily variation"), orderable=False)
    coupon = Pesos(_("Coupon"), orderable=False)
    price_alignment = Pesos(_("Price alignment"), orderable=False)

    class Meta(SideTable.Meta):
        sequence = ("business_date", "...")


class ResultList(ListPage):
    access = Right.READ_BOOKS
    title = _("Results of swaps")
    intro = _("What one close paid on each swap, in the next daily settlement. Positive when received (art. 5.4.3.2).")
    queryset = SIDES
    filterset_class = ResultFilters
    table_class = ResultTable
    export_name = "swap-results"

    def chosen_filters(self, rows: QuerySet) -> QueryDict:
        chosen = super().chosen_filters(rows)
        chosen["business_date"] = chosen.get("business_date") or str(last_close())
        return chosen

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        columns = self.table_class.base_columns
        sums = rows.aggregate(**{f"total_{name}": Sum(name, default=0) for name in FIGURES[1:]})
        return [(columns[name].verbose_name, formats.pesos(sums[f"total_{name}"])) for name in FIGURES[1:]]


class RequestFilters(django_filters.FilterSet):
    status = OneOf(label=_("Status"), choices=SwapRequest.Status.choices)


class RequestTable(tables.Table):
    requested_at = tables.Column(_("Time"))
    kind = tables.Column(_("Kind"), linkify=lambda record: record.path)
    trade = tables.Column(_("Trade"), accessor="swap__trade")
    notional = Pesos(_("Notional"))
    status = Badge(_("Status"))


class RequestList(ListPage):
    access = Right.READ_FIRM
    title = _("Requests about swaps")
    intro = _("Transfers and early terminations. Ask for one on the swap's page.")
    queryset = REQUESTS
    filterset_class = RequestFilters
    table_class = RequestTable
    export_name = "swap-requests"
    current_by = ("requested_at",)
    still_open = Q(status=SwapRequest.Status.PENDING)
