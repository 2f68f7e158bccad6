from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from accounts.inbox.models import RefusedMail
from accounts.inbox.refusals import send_again
from core import formats
from core.web.admin import OperatorAdmin


@admin.register(RefusedMail)
class RefusedMailAdmin(OperatorAdmin):
    list_display = ["user", "created", "answer", "attempts", "next_try"]
    list_select_related = ["user", "message"]
    search_fields = ["user__username"]
    actions = ["again"]

    @admin.display(description=_("created"))
    def created(self, row: RefusedMail) -> str:
        return formats.moment(row.message.created_at)

    @admin.action(description=_("Send again"))
    def again(self, request: Any, rows: Any) -> None:
        self.for_each(request, rows, lambda row: send_again(actor=request.user, refused=row), _("Done"))
