from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core import formats
from core.web.admin import ServiceAdmin, figure
from guarantees.limits import letters
from guarantees.models import BondGroup, BondOffset, GroupParameters, OffsetParameters, ShareOffset, StandbyLetter
from market.services import set_parameter


@admin.register(StandbyLetter)
class StandbyLetterAdmin(ServiceAdmin):
    list_display = [
        "reference",
        "applicant",
        "issuer",
        figure("amount", _("amount"), formats.pesos),
        "starts_on",
        "expires_on",
        "ended_on",
    ]
    actions = ["cancel", "disqualify"]

    def submit(self, actor: Any, row: StandbyLetter, form: Any) -> None:
        letters.accept_letter(actor=actor, letter=row)

    @admin.action(description=_("Consent to the cancellation"))
    def cancel(self, request: Any, chosen: QuerySet) -> None:
        self.for_each(request, chosen, lambda each: letters.cancel_letter(actor=request.user, letter=each), _("Done"))

    @admin.action(description=_("The issuer no longer qualifies"))
    def disqualify(self, request: Any, chosen: QuerySet) -> None:
        self.for_each(
            request, chosen, lambda each: letters.disqualify_letter(actor=request.user, letter=each), _("Done")
        )


@admin.register(ShareOffset)
class ShareOffsetAdmin(ServiceAdmin):
    list_display: Any = ["priority", "effective_from", "share_a", "share_b", "delta_a", "delta_b", "credit"]

    def submit(self, actor: Any, row: ShareOffset, form: Any) -> None:
        set_parameter(actor=actor, row=row)


@admin.register(GroupParameters)
class GroupAdmin(ShareOffsetAdmin):
    list_display = [
        "code",
        "effective_from",
        "underlying",
        figure("fluctuation", _("fluctuation"), formats.percent),
        "source",
    ]
    search_fields = ["code"]
    ordering = ["code", "-id"]


@admin.register(BondGroup)
class BondGroupAdmin(GroupAdmin):
    list_display = [
        "code",
        "effective_from",
        figure("fluctuation", _("fluctuation"), formats.percent),
        figure("credit", _("credit"), formats.percent),
        "source",
    ]


@admin.register(OffsetParameters, BondOffset)
class GroupOffsetAdmin(ShareOffsetAdmin):
    list_display = ["priority", "effective_from", "group_a", "group_b", figure("credit", _("credit"), formats.percent)]
    ordering = ["priority", "-id"]
