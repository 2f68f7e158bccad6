from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.models import AuditRecord, Entry, Message
from core.web.admin import OperatorAdmin, figure


@admin.register(Entry)
class EntryAdmin(OperatorAdmin):
    list_display = ["key", "at", "asset", "source", "target", figure("amount", _("amount"))]
    search_fields = ["=key", "=asset", "^source", "^target"]
    date_hierarchy = "business_date"


@admin.register(AuditRecord)
class AuditRecordAdmin(OperatorAdmin):
    list_display = ["at", "actor", "firm", "action", "subject"]
    search_fields = ["actor", "action", "subject", "=firm"]
    date_hierarchy = "at"

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        """The clearing house has no access to packages (art. 4.4.6.3)."""
        return (
            super().get_queryset(request).exclude(Q(action__startswith="package.") | Q(subject__contains=" package."))
        )


@admin.register(Message)
class MessageAdmin(OperatorAdmin):
    list_display = ["reference", "direction", "kind", "created_at", "handled_at", "error"]
    list_filter = ["direction", ("handled_at", admin.EmptyFieldListFilter)]
    search_fields = ["reference"]
