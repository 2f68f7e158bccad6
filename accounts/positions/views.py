from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.db.models import F, Q, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.members.tallies import tallied_cash
from accounts.models import Position, PositionTally
from accounts.positions.models import CASH_DUE
from core import formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Figure, Pesos
from core.web.filters import CodeFilter, DayFilter
from core.web.pages import ListPage

POSITIONS = Position.objects.select_related("account__member", "account__omnibus", "instrument").annotate(
    quantity=F("bought") - F("sold"), cash=CASH_DUE
)


class PositionFilters(MemberFilterSet):
    member_field = "account__member__code"
    account = CodeFilter(label=_("Account"), method="in_account")
    symbol = CodeFilter("instrument__symbol", label=_("Instrument"))
    settlement_date = DayFilter(label=_("Settlement date"))

    def in_account(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return rows.filter(Q(account__code=code.upper()) | Q(account__omnibus__code=code.upper()))


def trades_behind(record: Position) -> str:
    criteria = {
        "member": record.account.member.code,
        "account": record.account.code,
        "symbol": record.instrument.symbol,
        "date": record.trade_date,
    }
    return f"{reverse('trades')}?{urlencode(criteria)}"


class PositionTable(tables.Table):
    member = tables.Column(_("Member"), accessor="account__member__code")
    account = tables.Column(_("Account"), accessor="account__code")
    omnibus = tables.Column(_("Omnibus"), accessor="account__omnibus__code")
    product = tables.Column(_("Product"))
    symbol = tables.Column(_("Instrument"), accessor="instrument__symbol")
    trade_date = tables.Column(_("Trade date"))
    settlement_date = tables.Column(_("Settlement date"))
    bought = Figure(_("Bought"))
    sold = Figure(_("Sold"))
    quantity = Figure(_("Net shares"), linkify=trades_behind)
    cash = Pesos(_("Net cash"), linkify=trades_behind)


class PositionList(ListPage):
    access = Right.READ_BOOKS
    title = _("Open positions")
    intro = _("Accepted and not yet settled. Positive figures are received; each opens to its trades.")
    queryset = POSITIONS
    filterset_class = PositionFilters
    table_class = PositionTable
    export_name = "positions"

    def rows(self) -> QuerySet:
        """Until a column is chosen, in the order of the accounts' index, which spares sorting them all."""
        return self.visible().order_by("account__member_id", "account__code", "settlement_date", "instrument__symbol")

    def totals(self, rows: QuerySet[Any]) -> list[tuple[Text, str]]:
        cash = tallied_cash(PositionTally.objects.all(), self.filters)
        if cash is None:
            cash = rows.aggregate(total=Sum("cash"))["total"] or 0
        return [(_("Net cash"), formats.pesos(cash))]
