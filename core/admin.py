import json
from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from core.models import AuditRecord, Entry, Message
from core.web.admin import OperatorAdmin, figure, worded
from core.words import codes, facts
from core.words.ledger import ledger_account


def _quoted(key: str) -> str:
    return format_html("<code>{}</code>", key)


def _as_sent(body: Any) -> str:
    return _quoted(json.dumps(body, ensure_ascii=False))


REFERENCE, KIND = worded("reference", _("reference"), _quoted), worded("kind", _("kind"), _quoted)
KEY, AMOUNT = worded("key", _("key"), _quoted), figure("amount", _("amount"))
SIDES = (worded("source", _("from"), ledger_account), worded("target", _("to"), ledger_account))
DEED = (
    worded("actor", _("user"), codes.who),
    "firm",
    worded("action", _("action"), codes.action_name),
    worded("subject", _("subject"), codes.retold),
)


@admin.register(Entry)
class EntryAdmin(OperatorAdmin):
    list_display: Any = [KEY, "at", "asset", *SIDES, AMOUNT]
    readonly_fields: ClassVar[Any] = [KEY, "at", "business_date", "asset", *SIDES, AMOUNT]
    fields = readonly_fields
    search_fields = ["=key", "=asset", "^source", "^target"]
    date_hierarchy = "business_date"

    def title_of(self, row: Any) -> str:
        return f"{ledger_account(row.source)} → {ledger_account(row.target)}"


@admin.register(AuditRecord)
class AuditRecordAdmin(OperatorAdmin):
    list_display: Any = ["at", *DEED]
    readonly_fields: ClassVar[Any] = ["at", "written_at", *DEED, worded("details", _("details"), facts.in_words)]
    fields = readonly_fields
    search_fields = ["actor", "action", "subject", "=firm"]
    date_hierarchy = "at"

    def title_of(self, row: Any) -> str:
        return f"{codes.action_name(row.action)} · {codes.retold(row.subject)}"

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        """The clearing house has no access to packages (art. 4.4.6.3)."""
        return (
            super().get_queryset(request).exclude(Q(action__startswith="package.") | Q(subject__contains=" package."))
        )


@admin.register(Message)
class MessageAdmin(OperatorAdmin):
    list_display: Any = [REFERENCE, "direction", KIND, "created_at", "handled_at", "error"]
    readonly_fields: ClassVar[Any] = [*list_display, worded("body", _("details"), _as_sent)]
    fields = readonly_fields
    list_filter = ["direction", ("handled_at", admin.EmptyFieldListFilter)]
    search_fields = ["reference"]

    def title_of(self, row: Any) -> str:
        return f"{capfirst(self.opts.verbose_name)} {row.pk}"
