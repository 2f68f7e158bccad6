from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.members.services import admit_member, update_member
from accounts.models import Account, Member
from accounts.sas.services import open_account
from core import formats
from core.web.admin import ServiceAdmin, figure


@admin.register(Member)
class MemberAdmin(ServiceAdmin):
    editable = True
    list_display = [
        "code",
        "name",
        "kind",
        "clearing_member",
        figure("technical_equity", _("technical equity"), formats.pesos),
        "status",
    ]
    search_fields = ["code", "name"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["code", "kind", "clearing_member"] if obj else ["status"]

    def submit(self, actor: Any, row: Member, form: Any) -> None:
        (update_member if row.pk else admit_member)(actor=actor, member=row)


@admin.register(Account)
class AccountAdmin(ServiceAdmin):
    list_display = ["code", "member", "name", "kind", "book", "status"]
    list_filter = ["kind", "book", "member"]
    search_fields = ["code", "name"]
    fields = ["member", "code", "name", "kind", "book", "omnibus"]
    raw_id_fields = ["omnibus"]

    def submit(self, actor: Any, row: Account, form: Any) -> None:
        open_account(actor=actor, account=row)
