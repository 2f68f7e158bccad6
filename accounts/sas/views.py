import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.models import Account
from core.access import Right
from core.web.columns import Badge
from core.web.filters import OneOf
from core.web.pages import ListPage


class AccountFilters(MemberFilterSet):
    search = django_filters.CharFilter(label=_("Code or name"), method="matching")
    kind = OneOf(label=_("Kind"), choices=Account.Kind.choices)
    book = OneOf(label=_("Segment"), choices=Account.Book.choices)
    status = OneOf(label=_("Status"), choices=Account.Status.choices)

    def matching(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return rows.filter(Q(code__icontains=text) | Q(name__icontains=text))


class AccountTable(tables.Table):
    member = tables.Column(_("Member"), accessor="member__code")
    code = tables.Column(_("Account"))
    name = tables.Column(_("Name"))
    kind = tables.Column(_("Kind"))
    book = tables.Column(_("Segment"))
    omnibus = tables.Column(_("Omnibus"), accessor="omnibus__code")
    status = Badge(_("Status"))

    class Meta:
        order_by = ("member", "code")


class AccountList(ListPage):
    access = Right.READ_BOOKS
    title = _("Accounts")
    queryset = Account.objects.select_related("member", "omnibus")
    filterset_class = AccountFilters
    table_class = AccountTable
    export_name = "accounts"
