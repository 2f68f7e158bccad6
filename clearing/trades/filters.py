import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.models import Account
from accounts.products import product_choices
from clearing.trades.models import Fraction, Side, Trade, of_members
from core.search import spellings
from core.web.filters import CodeFilter, DayFilter, OneOf


class TradeFilters(MemberFilterSet):
    """No filter may tell a member anything about the other side of its trades."""

    trade = django_filters.CharFilter(label=_("Trade"), method="with_id")
    date = DayFilter(label=_("Trade date"))
    settlement_date = DayFilter(label=_("Settlement date"))
    product = OneOf(label=_("Product"), choices=product_choices)
    symbol = CodeFilter(label=_("Instrument"))
    account = CodeFilter(label=_("Account"), method="in_account")
    side = OneOf(label=_("Side"), choices=Side.choices, method="on_side")
    status = OneOf(label=_("Status"), choices=Trade.Status.choices)

    def _members(self) -> set[str]:
        chosen = self.form.cleaned_data.get("member", "").upper()
        return {code for code in self.request.user.visible_member_codes if chosen in ("", code)}

    def of_member(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        if self.request.user.agent:
            return self._through_accounts(rows, Q())
        return rows.filter(of_members(self._members()))

    def with_id(self, rows: QuerySet, name: str, typed: str) -> QuerySet:
        """In any case, unless some trade has exactly that id."""
        exact = rows.filter(trade=typed)
        return exact if exact.exists() else rows.filter(trade__in=spellings(Trade, "trade", typed))

    def on_side(self, rows: QuerySet, name: str, side: str) -> QuerySet:
        if self.request.user.agent:
            return self._through_accounts(rows, Q())
        return rows.filter(**{"buyer__in" if side == Side.BUY else "seller__in": self._members()})

    def in_account(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return self._through_accounts(rows, Q(code=code.upper()) | Q(omnibus__code=code.upper()))

    def _through_accounts(self, rows: QuerySet, which: Q) -> QuerySet:
        accounts = Account.objects.visible_to(self.request.user).filter(which, member__code__in=self._members())
        fractions = Fraction.objects.open().filter(account__in=accounts)
        if side := self.form.cleaned_data.get("side"):
            fractions = fractions.filter(side=side)
        return rows.filter(pk__in=fractions.values("trade"))
