from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core import formats
from core.web.admin import ServiceAdmin, figure
from market import services
from market.listing import FIXED_ONCE_USED, is_used
from market.models import Closure, Instrument, Parameter, Price, SessionHours


class ReferenceAdmin(ServiceAdmin):
    def submit(self, actor: Any, row: Any, form: Any) -> None:
        services.save_reference(actor=actor, row=row)


@admin.register(Instrument)
class InstrumentAdmin(ReferenceAdmin):
    editable = True
    list_display = ["symbol", "name", "kind", "isin", "is_eligible"]
    list_filter = ["kind", "is_eligible"]
    search_fields = ["symbol", "name", "isin"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return list(FIXED_ONCE_USED) if obj and is_used(Instrument.objects.get(pk=obj.pk)) else []


@admin.register(Price)
class PriceAdmin(ReferenceAdmin):
    list_display = ["instrument", "day", figure("close", _("closing price"), formats.price)]
    list_filter = ["instrument"]
    date_hierarchy = "day"
    ordering = ["-day", "instrument", "-id"]


@admin.register(Parameter)
class ParameterAdmin(ReferenceAdmin):
    list_display = ["name", "instrument", "effective_from", figure("value", _("value")), "source"]
    list_filter = ["name"]
    list_select_related = ["instrument"]
    ordering = ["name", "instrument", "-effective_from", "-id"]


@admin.register(SessionHours)
class SessionHoursAdmin(ReferenceAdmin):
    list_display = ["session", "effective_from", "opens", "closes", "source"]
    list_filter = ["session"]
    ordering = ["session", "-effective_from", "-id"]


@admin.register(Closure)
class ClosureAdmin(ServiceAdmin):
    list_display = ["day", "reason"]
    ordering = ["-day"]
    actions = ["reopen"]

    def submit(self, actor: Any, row: Closure, form: Any) -> None:
        services.add_closure(actor=actor, closure=row)

    @admin.action(description=_("Reopen the selected days"))
    def reopen(self, request: Any, closures: Any) -> None:
        self.for_each(
            request, closures, lambda day: services.remove_closure(actor=request.user, closure=day), _("Done")
        )
